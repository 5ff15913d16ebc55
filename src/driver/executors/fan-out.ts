/** Splits a round into tasks. The split changes who computes a share, never its value or its place in the sum. */

import { answerLength, type Query } from "../../oracles/base/queries.ts";
import type { Size } from "../../oracles/shards/size.ts";
import { groupPositions, sum } from "../../shared/arrays.ts";

export interface Limits {
  workers: number;
  /** A task should read at least this many entries, or starting it costs more than it saves. */
  grain: number;
  /** The most data that one task may need. It can call for more tasks than there are workers. */
  taskBytes: number;
}

export interface Sharding {
  shardSizes: readonly number[];
  entriesPerRow: number;
}

/** The kernels read this many entries of a dense shard in the time of one sparse entry. */
const DENSE_SPEED = 32;

/** What one gain costs on average, in sparse entries. The kernels answer only for plain facility location. */
export const entriesPerRowOf = ({ entryCount, graph }: Size, rowCount: number, byKernels: boolean): number =>
  entryCount / rowCount / (byKernels && graph?.kind === "dense" ? DENSE_SPEED : 1);

/** How many tasks to give a round that reads this many rows' entries. */
export function taskCount(rowsRead: number, { shardSizes, entriesPerRow }: Sharding, limits: Limits): number {
  const forSpeed = Math.min(limits.workers, Math.ceil((rowsRead * entriesPerRow) / limits.grain));
  const shardsInOne = Math.max(1, Math.floor(limits.taskBytes / Math.max(...shardSizes)));
  return Math.min(shardSizes.length, Math.max(1, forSpeed, Math.ceil(shardSizes.length / shardsInOne)));
}

/** How many rows' entries the gains among some queries will read. */
export function rowsReadBy(queries: readonly Query[]): number {
  const gains = queries.filter((query) => query.measure === "gain");
  return sum(
    gains.map((query) => answerLength(query) + (query.kind === "sampled" ? query.sample.length : 0)),
  );
}

/** For each task, the places of its shards. Laid end to end, they ascend. */
export function fanOut(rowsRead: number, sharding: Sharding, limits: Limits): number[][] {
  const count = taskCount(rowsRead, sharding, limits);
  const shards = sharding.shardSizes.length;
  return groupPositions(shards, count, (shard) => Math.floor((shard * count) / shards));
}
