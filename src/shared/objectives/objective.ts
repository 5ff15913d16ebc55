import type { Range } from "../table.ts";

/**
 * An objective after its input is read and before its shards are built. It is plain data, and each shard
 * is a pure function of it, so any worker can build any shard.
 */
export interface SourceBase {
  rowCount: number;
  termCount: number;
  /** The number of (row, term) pairs in all the shards together. */
  entryCount: number;
  /** About how much memory the shards will take. */
  bytes: number;
}

export const WEIGHT_RANGE: Range = { min: 0, max: Infinity, rule: "a weight cannot be negative" };

/** Which of `count` shards to build. */
export interface ShardPosition {
  index: number;
  count: number;
}

/** A shard's even share of `total` things, as [start, end). */
export function shareOf(total: number, { index, count }: ShardPosition): [number, number] {
  return [Math.floor((total * index) / count), Math.floor((total * (index + 1)) / count)];
}
