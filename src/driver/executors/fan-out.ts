/** Splits a round into tasks. The split changes who computes a share, never its value or its place in the sum. */
import { encode } from "../../shared/codec.ts";
import { answerLength, type Query } from "../../shared/rounds/messages.ts";
import type { Prepared } from "./executor.ts";

export interface Limits {
  workers: number;
  /** A task should read at least this many entries, or starting it costs more than it saves. */
  grain: number;
  /** The most data that one task may need. It can call for more tasks than there are workers. */
  taskBytes: number;
}

/** Everything that answers queries: the shards, then the rules. */
export function encodeParts({ shards, rules }: Prepared): Uint8Array[] {
  return [...shards, encode(rules, { shared: true })];
}

/** For each task, its parts as indexes into `encodeParts`. Laid end to end, they ascend. */
export function fanOut(
  queries: readonly Query[],
  { shards, entriesPerRow }: Prepared,
  limits: Limits,
): number[][] {
  const gains = queries.filter((query) => query.measure === "gain");
  const rowsRead = gains.reduce(
    (sum, query) => sum + answerLength(query) + (query.kind === "sampled" ? query.sample.length : 0),
    0,
  );
  const largestShard = Math.max(...shards.map((shard) => shard.length));
  const forSpeed = Math.min(limits.workers, Math.ceil((rowsRead * entriesPerRow) / limits.grain));
  const forMemory = Math.ceil(shards.length / Math.max(1, Math.floor(limits.taskBytes / largestShard)));
  const count = Math.min(shards.length, Math.max(1, forSpeed, forMemory));

  const tasks = Array.from({ length: count }, (): number[] => []);
  for (let shard = 0; shard < shards.length; shard++)
    tasks[Math.floor((shard * count) / shards.length)].push(shard);
  if (gains.length < queries.length) tasks[count - 1].push(shards.length);
  return tasks;
}
