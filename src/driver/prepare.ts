import { encode } from "../shared/codec.ts";
import type { Source } from "../shared/objectives/index.ts";
import type { Problem } from "../shared/problem.ts";
import type { Prepared } from "./executors/executor.ts";
import type { Threads } from "./executors/threads.ts";

const ENTRIES_FOR_ONE_SHARD = 2 ** 14;

/**
 * Depends on the data alone, because it fixes the order of every sum. More shards mean smaller objects and more
 * workers, but every gain is then added up from more pieces. The square root lets both grow slowly.
 */
function shardCountFor({ entryCount, termCount }: Source): number {
  return Math.max(1, Math.min(termCount, Math.ceil(Math.sqrt(entryCount / ENTRIES_FOR_ONE_SHARD))));
}

/** Builds the shards on this machine's threads. */
export async function prepare(
  { source, rules }: Problem,
  threads: Threads,
  count = shardCountFor(source),
): Promise<Prepared> {
  const bytes = encode(source, { shared: true });
  const tasks = Array.from({ length: count }, (_, index) => ({ source: bytes, position: { index, count } }));
  return { shards: await threads.build(tasks), rules, entriesPerRow: source.entryCount / source.rowCount };
}
