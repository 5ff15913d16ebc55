/**
 * Splits a round into tasks. The split decides which worker computes a shard's answer, but never the answer or the
 * order of the sum.
 */

import { answerLength, type Query } from "../../oracles/base/queries.ts";
import type { Size } from "../../oracles/shards/size.ts";
import { groupPositions, sum } from "../../shared/arrays.ts";

export interface Limits {
  workers: number;
  /** A task should read at least this many entries, or starting it costs more than it saves. */
  grain: number;
  /** The most bytes of shards that one task may need. It can force more tasks than there are workers. */
  taskBytes: number;
}

export interface Sharding {
  shardSizes: readonly number[];
  entriesPerRow: number;
}

/** The kernels read this many entries of a dense shard in the time of one sparse entry. */
const DENSE_SPEED = 32;

/**
 * The average cost of one gain, counted in sparse entries. `byKernels` says that the kernels compute the gains of dense
 * shards.
 */
export const entriesPerRowOf = ({ entryCount, graph }: Size, rowCount: number, byKernels: boolean): number =>
  entryCount /
  rowCount /
  (byKernels && (graph?.kind === "dense" || graph?.kind === "sampled") ? DENSE_SPEED : 1);

/** The number of tasks for a round that reads the entries of `rowsRead` rows. */
export function taskCount(rowsRead: number, { shardSizes, entriesPerRow }: Sharding, limits: Limits): number {
  const forSpeed = Math.min(limits.workers, Math.ceil((rowsRead * entriesPerRow) / limits.grain));
  const shardsInOne = Math.max(1, Math.floor(limits.taskBytes / Math.max(...shardSizes)));
  return Math.min(shardSizes.length, Math.max(1, forSpeed, Math.ceil(shardSizes.length / shardsInOne)));
}

/** The number of rows whose entries are read to answer the gain queries. */
export function rowsReadBy(queries: readonly Query[]): number {
  const gains = queries.filter((query) => query.measure === "gain");
  return sum(
    gains.map((query) => answerLength(query) + (query.kind === "sampled" ? query.sample.length : 0)),
  );
}

/** For each task, the indexes of its shards. Each task gets a consecutive range, and the ranges are in order. */
export function fanOut(rowsRead: number, sharding: Sharding, limits: Limits): number[][] {
  const count = taskCount(rowsRead, sharding, limits);
  const shards = sharding.shardSizes.length;
  return groupPositions(shards, count, (shard) => Math.floor((shard * count) / shards));
}
