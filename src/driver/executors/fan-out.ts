/** Splits a round into tasks. The split changes who computes a share, never its value or its place in the sum. */
import { binned } from "../../shared/arrays.ts";
import type { Size } from "../../shared/objectives/objective.ts";
import { answerLength, type Query } from "../../shared/rounds/messages.ts";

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

/** What one gain costs on average, in sparse entries. */
export const entriesPerRowOf = ({ entryCount, graph }: Size, rowCount: number): number =>
  entryCount / rowCount / (graph?.kind === "dense" ? DENSE_SPEED : 1);

/** How many tasks to give a round that reads this many rows' entries. */
export function taskCount(rowsRead: number, { shardSizes, entriesPerRow }: Sharding, limits: Limits): number {
  const forSpeed = Math.min(limits.workers, Math.ceil((rowsRead * entriesPerRow) / limits.grain));
  const shardsInOne = Math.max(1, Math.floor(limits.taskBytes / Math.max(...shardSizes)));
  return Math.min(shardSizes.length, Math.max(1, forSpeed, Math.ceil(shardSizes.length / shardsInOne)));
}

/** For each task, its parts as indexes into the shards followed by the rules. Laid end to end, they ascend. */
export function fanOut(queries: readonly Query[], sharding: Sharding, limits: Limits): number[][] {
  const gains = queries.filter((query) => query.measure === "gain");
  const rowsRead = gains.reduce(
    (sum, query) => sum + answerLength(query) + (query.kind === "sampled" ? query.sample.length : 0),
    0,
  );
  const count = taskCount(rowsRead, sharding, limits);
  const shards = sharding.shardSizes.length;
  const tasks = binned(shards, count, (shard) => Math.floor((shard * count) / shards));
  if (gains.length < queries.length) tasks[count - 1].push(shards);
  return tasks;
}
