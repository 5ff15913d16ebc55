import { sum } from "../../shared/arrays.ts";

/** Preparation passes data from every piece of the input to every shard, so its cost grows with both. */
export const MAX_SHARDS = 2000;

const ENTRIES_FOR_ONE_SHARD = 2 ** 14;

export interface Size {
  /** The number of (row, term) pairs in all the shards together. */
  entryCount: number;
  /** About how much memory the shards will take. */
  bytes: number;
  /** There cannot be more shards than this. */
  mostShards: number;
  /** Unless the job sets it, the number of shards is `usualShards` or else follows from the entries, and is at least `leastShards`. */
  usualShards?: number;
  leastShards?: number;
  /** What the store holds besides the shards while they are built, where that is large. */
  workingBytes?: number;
  /** Whether to leave it out of the cache. */
  quickToBuild?: boolean;
  /** The numbers in a row of features, and which similarities are kept. */
  dimensions?: number;
  graph?: Graph;
  /** For a mixture, each part's size and how many shards it has. */
  parts?: { size: Size; shards: number }[];
}

/**
 * Depends on the job and its data alone, because it fixes the order of every sum. More shards mean smaller objects
 * and more workers, but every gain is then added up from more pieces. The square root lets both grow slowly.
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

export const sizesIn = (size: Size): Size[] => size.parts?.map((part) => part.size) ?? [size];

/** `graph` in result.json. */
export interface Graph {
  /** All pairs, neighbours found exactly or approximately, or the entries of a sparse matrix. */
  kind: "dense" | "exact" | "approximate" | "given";
  neighbors: number | null;
  /** Whether the job left `neighbors` to us. */
  automatic: boolean;
  /** Set where cosines are computed in 16 bits. */
  bits?: 16;
  /** The share of true neighbours that were found, for a sample of so many rows. */
  recall?: { value: number; rows: number };
}

/** How large a job turned out to be, once its input was read. */
export interface ProblemSize {
  size: Size;
  rowCount: number;
  maxPicks: number;
}
