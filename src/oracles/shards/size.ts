import { sum } from "../../shared/arrays.ts";

/**
 * Preparation passes data from every chunk of the input to every shard, so its cost grows with the product of the two.
 */
export const MAX_SHARDS = 2000;

/** The default number of shards is chosen to keep each one within about this size. */
export const MAX_DEFAULT_SHARD_BYTES = 2 ** 27;
const ENTRIES_FOR_ONE_SHARD = 2 ** 14;

export interface Size {
  /** The number of (row, term) pairs in all the shards together. */
  entryCount: number;
  /** About how much memory the shards will take. */
  bytes: number;
  /** There cannot be more shards than this. */
  mostShards: number;
  /** The default number of shards, if it is not to follow from the entries. The default is at least `leastShards`. */
  usualShards?: number;
  leastShards?: number;
  /** The bytes that the store holds besides the shards while they are built. It may be absent if that is small. */
  workingBytes?: number;
  /** Whether building the shards is about as fast as reading them back, so that they are not cached. */
  quickToBuild?: boolean;
  /** The count of numbers in a row of features. `graph` says which similarities are kept. */
  dimensions?: number;
  /** Set if the rows are sparse vectors. `dimensions` then says only how long a comparison takes. */
  isSparse?: true;
  graph?: Graph;
  /** Set if the run makes passes over all rows, for its figures or for exchanges. */
  passes?: Passes;
  /** For a mixture, each part's size and how many shards it has. */
  parts?: { size: Size; shards: number }[];
}

/**
 * The number of shards. It depends only on the job and its data, because it fixes the order of every sum. More shards
 * mean smaller objects and more workers, but each gain is then added up from more partial answers. The square root lets
 * both costs grow slowly.
 */
export function shardCountOf(size: Size, asked?: number): number {
  if (size.parts) return sum(size.parts.map(({ shards }) => shards));
  const {
    entryCount,
    usualShards = Math.ceil(Math.sqrt(entryCount / ENTRIES_FOR_ONE_SHARD)),
    leastShards = 1,
  } = size;
  return Math.max(1, Math.min(asked ?? Math.max(usualShards, leastShards), size.mostShards, MAX_SHARDS));
}

/** Whether the run needs the rows' features after it has built its shards, so that the cache cannot replace reading them. */
export const keepsFeatures = (size: Size): boolean =>
  sizesIn(size).some(({ passes }) => passes?.picks !== undefined);

/** Whether a bound needs `certify`, because it takes a long pass over all pairs. */
export const needsCertify = ({ graph, passes }: Size): boolean =>
  Boolean(graph?.searchOnly && !passes?.isBounded);

export const sizesIn = (size: Size): Size[] => size.parts?.map((part) => part.size) ?? [size];

export interface Passes {
  /** The rows to represent, and the most picks, counting the included rows. A user's matrix has no `picks`. */
  termCount: number;
  picks?: number;
  /** Exchanges with passes, a new order for the picks after any exchanges on the shards, or nothing. */
  afterGreedy: "exchange" | "reorder" | null;
  /** Set if the run bounds the best value without `certify`, even though its shards are only a shortcut. */
  isBounded?: true;
  /** The index of a shard of plain scores, which passes do not measure. A negative index counts from the end. */
  scoreShard?: number;
  /** For a matrix of distances, the constant that they are subtracted from. */
  constant?: number;
}

/** Which similarities are kept. It is `graph` in result.json. */
export interface Graph {
  /**
   * All pairs, neighbours found exactly or approximately, or the entries of a sparse matrix. "sampled" is all rows against
   * a sample of the rows to represent, and "reduced" is some candidates against such a sample. "radius" is the pairs
   * within the job's radius.
   */
  kind: "dense" | "exact" | "approximate" | "given" | "sampled" | "reduced" | "radius";
  neighbors: number | null;
  /** Whether blockpick chose the number of neighbours, because the job has no `neighbors`. */
  automatic: boolean;
  /** Set if these similarities serve only to find the picks, and the result's figures are over all pairs. */
  searchOnly?: true;
  /** The sizes of a sampled or reduced problem. */
  sampledRows?: number;
  candidates?: number;
  /** Set where cosines are computed in 16 bits. */
  bits?: 16;
  /** The fraction of the true neighbours that were found, measured on a sample of `rows` rows. */
  recall?: { value: number; rows: number };
}

/** How large a job turned out to be, once its input was read. */
export interface ProblemSize {
  size: Size;
  rowCount: number;
  maxPicks: number;
}
