/** Divides a table's rows into ranges, each of which one task can read. */

import { evenRange, indexes } from "../../shared/arrays.ts";
import type { Ref, Store } from "../../shared/storage/store.ts";
import { type TaskWave, wave } from "../../shared/tasks/cost.ts";
import type { Task } from "../../shared/tasks/task.ts";
import { overlapping } from "../../table/chunks.ts";
import { type Block, type Blocks, blockLike, concatBlocks, type FeatureSizes, numbersOf } from "./blocks.ts";

export interface RowRange<Kind> {
  first: number;
  parts: { content: Ref<Kind>; from: number; to: number }[];
}

export function rowRanges<Kind>({ rowCount, chunks }: Blocks<Kind>, count: number): RowRange<Kind>[] {
  return indexes(count).map((index) => {
    const [first, end] = evenRange(rowCount, index, count);
    return { first, parts: overlapping(chunks, first, end) };
  });
}

export async function readRange<Kind extends Block>(range: RowRange<Kind>, store: Store): Promise<Kind> {
  return concatBlocks(await viewRange(range, store)) as Kind;
}

/** The rows of a range in each of its chunks, without copying them. */
export async function viewRange<Kind extends Block>(
  { parts }: RowRange<Kind>,
  store: Store,
): Promise<Kind[]> {
  const blocks: Block[] = [];
  for (const { content, from, to } of parts) {
    const block = await store.get(content);
    const { dimensions, values } = numbersOf(block);
    blocks.push(
      blockLike(block, values.subarray(from * dimensions, to * dimensions), block.weights.subarray(from, to)),
    );
  }
  return blocks as Kind[];
}

/** The cost of a task in which each shard compares its range of rows with every chunk. */
export function everyChunkWaves(
  compare: Task,
  { chunks, shards, shardBytes, rowsBytes, allPairsSeconds }: FeatureSizes,
  buildSeconds = 0,
): TaskWave[] {
  return [
    wave(compare, shards, {
      gets: chunks + 1,
      puts: 1,
      bytes: rowsBytes * shards + shardBytes,
      seconds: allPairsSeconds + buildSeconds,
    }),
  ];
}
