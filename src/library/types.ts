/** The library's types, except for a job's. Those are generated from the schema, into job-types.ts. */

/** Rows as objects, or columns by their names. A cell that is a list of numbers can be among `features`. */
export type Table = readonly object[] | { readonly [column: string]: ArrayLike<unknown> };

/** Rows of numbers, or all the numbers in one array, row after row. */
export type Matrix = readonly ArrayLike<number>[] | { values: ArrayLike<number>; columns: number };

/** A path on disk, relative to the working folder, or an `s3://` location. */
export type Path = string;

export type Id = string | number;

export interface CustomObjective {
  type: "custom";
  /** The value of a set, whose ids are in the table's order. It must be submodular, and the same for the same set. */
  value(ids: string[]): number | Promise<number>;
  /** Whether adding a row never lowers the value. */
  monotone?: boolean;
  /** The most calls of `value` that may be under way at once. */
  concurrency?: number;
}

export interface CustomConstraint {
  type: "custom";
  /** Whether these rows may be picked together. The sets for which it is true must form a matroid. */
  independent(ids: string[]): boolean;
}

export interface Round {
  /** The round's number, from 1. */
  round: number;
  /** The number of picks so far. */
  selected: number;
  /** The most picks that the constraints allow. */
  target: number;
  /** The gain threshold. No allowed row gains more than this. */
  lambda: number;
  queries: number;
}

export interface Options {
  /** The most threads to use. It never changes the selection. The default is one for each core, up to 16. */
  workers?: number;
  /** Stops the run after the tasks under way. `select` then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Called after each round. If it throws, so does the run. */
  onRound?(round: Round): void;
  /** A folder for the files that the command would write, including the report. By default nothing is written. */
  out?: Path;
  /** Whether to use the command's cache of prepared data. False by default. */
  cache?: boolean;
}

export interface Selection {
  /** The picks' ids, in the order of picking. `indexes`, `gains` and `weights` are in the same order. */
  selected: string[];
  /** The picks' positions in the input, from 0. */
  indexes: number[];
  /** What each pick adds to the value of those before it. */
  gains: number[];
  /** For facility location and spread, how many rows each pick represents. */
  weights?: number[];
  /** With `representatives: true`, for each row to represent, its pick's position in `selected`, or -1. */
  representatives?: number[];
  value: number;
  /** The mean value of as many random picks. Absent where `fit` compares the picks with those. */
  randomValue?: number;
  /** For coverage: how many items there are and how many the picks miss, their total weight, and the share of it that is covered. */
  coverage?: { items: number; uncovered: number; weight: number; share: number };
  /** For facility location: how near a row is to its nearest pick, and the same for random picks. */
  fit?: {
    measure: "distance" | "similarity";
    unit?: string;
    mean: number;
    worst: number;
    random: { mean: number; worst: number };
    /** With `radius`: the fraction of the rows' weight that is within it, for the picks and for random picks. */
    within?: { radius: number; share: number; randomShare: number };
  };
  /** For spread: the largest distance from a row to its pick, and the least distance between two picks. */
  spread?: { radius: number; leastGap: number; leastRadius?: number; unit?: string; approximate?: true };
  /** Set if the value meets the upper bound, so that no allowed selection is worth more. */
  optimal?: true;
  /** No allowed selection is worth more than this. Null if the objective is not monotone, or a large job has no `certify`. */
  upperBound: number | null;
  /** The fraction of the best possible value that is proven for any such job, or null. */
  guarantee: { ratio: number; holds: "always" | "in expectation"; assumes?: string } | null;
  /** Why there are no more picks. */
  stop: { reason: string; message: string };
  rounds: number;
  queries: number;
  warnings: string[];
}
