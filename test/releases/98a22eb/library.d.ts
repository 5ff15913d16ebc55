/** The library's whole public interface. A job has the keys of a job file, which docs/job-file.md describes. */

/** Rows as objects, or columns by their names. A cell that is a list of numbers can be among `features`. */
export type Table = readonly object[] | { readonly [column: string]: ArrayLike<unknown> };

/** Rows of numbers, or all the numbers in one array, row after row. */
export type Matrix = readonly ArrayLike<number>[] | { values: ArrayLike<number>; columns: number };

/** On disk, relative to the working folder, or `s3://`. */
export type Path = string;

export type Id = string | number;
export type Where = Record<string, Id | boolean | readonly (Id | boolean)[]>;

/** For a file that leaves doubt. See docs/input-files.md. */
export interface FileOptions {
  format?: "csv" | "jsonl" | "parquet";
  encoding?: string;
  delimiter?: string;
  decimal?: "." | ",";
  headerLine?: number;
  comment?: string;
  emptyCells?: "refuse" | "drop";
}

type Source<Rows> = { path: Path } | { rows: Rows };

/** Without `id`, a row's id is its number, from 0. */
export type Input = Source<Table> & FileOptions & { id?: string };

export type RowList =
  readonly Id[] | Path | { ids: readonly Id[] } | { where: Where } | { path: Path; column?: string };

type OtherRows = Source<Table | Matrix> & { features?: string | readonly string[] };
export type Reference =
  readonly Id[] | Path | ((OtherRows | { ids: readonly Id[] } | { where: Where }) & { strength?: number });

interface Features {
  features?: string | readonly string[];
  vectors?: Path | Matrix;
}

interface Kernel extends Features {
  matrix?: Path | Matrix | Table;
  similarity?: "cosine" | "euclidean" | "squared-euclidean" | "geo" | "hamming" | "jaccard";
  scale?: number;
  units?: readonly number[];
}

interface Similarities extends Kernel {
  neighbors?: number | "all";
  search?: "exact" | "approximate";
  recall?: number;
  diagonal?: number;
  source?: string;
  target?: string;
  value?: string;
  directed?: boolean;
}

interface Represented extends Similarities {
  weight?: string;
  represent?: Path | (OtherRows & { weight?: string });
}

interface Module {
  type: "module";
  path: Path;
  columns?: readonly string[];
  options?: unknown;
  timeout?: number;
}

interface Own {
  monotone?: boolean;
  concurrency?: number;
  batch?: number;
}

export interface CustomObjective extends Omit<Own, "batch"> {
  type: "custom";
  /** The value of a set, whose ids are in the table's order. It must be submodular, and the same for the same set. */
  value(ids: string[]): number | Promise<number>;
}

export type SingleObjective =
  | (Represented & {
      type: "facility-location";
      query?: Reference;
      owned?: Reference;
      avoid?: Reference;
      relevance?: number;
      representatives?: boolean;
    })
  | (Represented & { type: "saturated-coverage"; saturation?: number })
  | (Similarities & { type: "graph-cut"; lambda?: number })
  | (Kernel & { type: "log-determinant"; ridge?: number })
  | (Features & {
      type: "feature-based";
      weights?: readonly number[];
      concave?: "sqrt" | "log1p" | "inverse" | "min";
      cap?: number;
    })
  | (Features & { type: "probabilistic-coverage"; weights?: readonly number[] })
  | { type: "coverage"; items: string; separator?: string; weights?: Path | Table; allowEmpty?: boolean }
  | (Similarities & { type: "score"; column: string; allowNegative?: boolean; penalty?: number })
  | { type: "cut"; edges: Path | Table; source?: string; target?: string; weight?: string }
  | (Module & Own)
  | (Omit<Module, "type" | "path" | "columns"> & Own & { type: "lambda"; function: string })
  | CustomObjective;

export type Objective =
  SingleObjective | { type: "mixture"; parts: readonly { weight?: number; objective: SingleObjective }[] };

type Bound = number | Record<string, number>;

export interface CustomConstraint {
  type: "custom";
  /** Whether these rows may be picked together. The sets for which it is true must form a matroid. */
  independent(ids: string[]): boolean;
}

export type Constraint = { where?: Where } & (
  | { type: "cardinality"; max: number }
  | {
      type: "partition";
      by: string | readonly string[];
      min?: Bound;
      max?: Bound;
      others?: { min?: number; max?: number };
    }
  | { type: "budget"; cost: string; max: number }
  | { type: "graphic"; endpoints: readonly string[] }
  | { type: "linear"; features: readonly string[]; tolerance?: number }
  | {
      type: "matching";
      endpoints: readonly string[];
      max?: Bound;
      others?: { max: number };
      allowEmpty?: boolean;
    }
  | Module
  | CustomConstraint
);

export interface Algorithm {
  type?: "ordered-blocks" | "block-greedy" | "lazy-greedy" | "subsampled" | "amplified";
  epsilon?: number;
  seed?: number;
  base?: "ordered-blocks" | "block-greedy";
  steps?: number;
  samples?: number;
  raw?: boolean;
}

export interface Job {
  /** It can be left out if the objective has `vectors` or a `matrix`. */
  input?: Input;
  files?: Record<Path, FileOptions>;
  objective: Objective;
  constraints?: readonly Constraint[];
  include?: RowList;
  exclude?: RowList;
  algorithm?: Algorithm;
  certify?: boolean | number;
  shards?: number;
}

export interface Round {
  /** From 1. */
  round: number;
  /** The picks so far, and the most that the rules allow. */
  selected: number;
  target: number;
  /** No allowed row gains more. */
  lambda: number;
  queries: number;
}

export interface Options {
  /** The most threads. It never changes the selection. By default one a core, up to 16. */
  workers?: number;
  /** Stops the run after the tasks under way, and rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Called after each round. If it throws, so does the run. */
  onRound?(round: Round): void;
  /** A folder for the files that the command would write, the report among them. By default nothing is written. */
  out?: Path;
  /** Whether to use the command's cache of prepared data. False by default. */
  cache?: boolean;
}

export interface Selection {
  /** The picks' ids, in pick order. The next three are in that order too. */
  selected: string[];
  /** Their places in the input, from 0. */
  indexes: number[];
  gains: number[];
  /** For facility location, how many rows each represents. */
  weights?: number[];
  /** With `representatives: true`, for each row to represent, its pick's place in `selected`, or -1. */
  representatives?: number[];
  value: number;
  /** No allowed selection is worth more. Null if the objective is not monotone. */
  upperBound: number | null;
  /** The share of the best possible value that is proven for any such job, or null. */
  guarantee: { ratio: number; holds: "always" | "in expectation"; assumes?: string } | null;
  /** Why there are no more picks. */
  stop: { reason: string; message: string };
  rounds: number;
  queries: number;
  warnings: string[];
}

/**
 * Runs a job, or the job file at a path, on this machine's threads.
 *
 * @example
 * const { indexes } = await select({
 *   objective: { type: "facility-location", vectors: embeddings, similarity: "cosine" },
 *   constraints: [{ type: "cardinality", max: 100 }],
 * });
 */
export function select(job: Job | Path, options?: Options): Promise<Selection>;

/** The job or its data is wrong. The message names the place and the cause. */
export class InputError extends Error {}

/** Something else failed. If that was a custom function, its error is the `cause`. */
export class RunError extends Error {}
