/**
 * Builds coverage's shards. The hash of an item's name decides its shard, so each chunk can sort its own items, and no
 * step needs the list of all items.
 */

import { type SparseShard, sparseShard } from "../../oracles/shards/sparse-shard.ts";
import { groupPositions, indexes } from "../../shared/arrays.ts";
import { hashOf } from "../../shared/random.ts";
import { getAll, type Ref } from "../../shared/storage/store.ts";
import { type DataSizes, shuffleWaves, type TaskWave } from "../../shared/tasks/cost.ts";
import { type Task, type TaskRunner, task } from "../../shared/tasks/task.ts";
import type { Chunk } from "../../table/chunks.ts";
import { findLookalikes, folded } from "../../table/names.ts";

/** Item i is listed by `rows` from `starts[i]` up to `starts[i + 1]`. Items are in order of first use. */
export interface ItemLists {
  names: string[];
  starts: Uint32Array;
  rows: Uint32Array;
}

export interface ItemWeights {
  names: string[];
  weights: Float64Array;
}

/** Item weights, with each one's row in the table of weights. */
type PlacedWeights = ItemWeights & { rows: number[] };

interface Sorting<T> {
  chunk: Chunk<Ref<T>>;
  count: number;
}

/**
 * `names` is a JSON list of the items' names, as bytes, so that opening a shard does not parse them. Checkpoints before
 * version 8 have none.
 */
export type ItemShard = SparseShard & { names?: Uint8Array };

export const namesIn = ({ names }: ItemShard): string[] | undefined =>
  names && JSON.parse(new TextDecoder().decode(names));

interface Built {
  shard: Ref<ItemShard>;
  lookalikes?: [string, string];
  /** The weights of items that no row lists: how many there are, and the first. */
  unused?: { count: number; name: string; row: number };
}

export function itemListsOf(names: string[], listedBy: readonly ArrayLike<number>[]): ItemLists {
  const starts = new Uint32Array(names.length + 1);
  for (let item = 0; item < names.length; item++) starts[item + 1] = starts[item] + listedBy[item].length;
  const rows = new Uint32Array(starts[names.length]);
  for (let item = 0; item < names.length; item++) rows.set(listedBy[item], starts[item]);
  return { names, starts, rows };
}

export async function coverageShards(
  input: { rowCount: number; lists: Chunk<Ref<ItemLists>>[]; weights: Chunk<Ref<ItemWeights>>[] },
  count: number,
  runner: TaskRunner,
): Promise<Built[]> {
  const sortings = <T>(chunks: Chunk<Ref<T>>[]): Sorting<T>[] => chunks.map((chunk) => ({ chunk, count }));
  const lists = await runner.each(sortListsTask, sortings(input.lists));
  const weights = await runner.each(sortWeightsTask, sortings(input.weights));
  return runner.each(
    buildTask,
    indexes(count).map((shard) => ({
      rowCount: input.rowCount,
      lists: lists.map((sections) => sections[shard]),
      weights: weights.map((sections) => sections[shard]),
    })),
  );
}

/** Groups the items by shard. Names that look alike go to the same shard, so that it can warn of them. */
function byShard(names: readonly string[], count: number): number[][] {
  return groupPositions(names.length, count, (item) => hashOf(folded(names[item])) % count);
}

const sortListsTask = task("sort-items", async ({ chunk, count }: Sorting<ItemLists>, { store }) => {
  const { names, starts, rows } = await store.get(chunk.content);
  const inTable = rows.map((row) => chunk.firstRow + row);
  return store.putSections(
    byShard(names, count).map((items) =>
      itemListsOf(
        items.map((item) => names[item]),
        items.map((item) => inTable.subarray(starts[item], starts[item + 1])),
      ),
    ),
  );
});

const sortWeightsTask = task("sort-weights", async ({ chunk, count }: Sorting<ItemWeights>, { store }) => {
  const { names, weights } = await store.get(chunk.content);
  return store.putSections(
    byShard(names, count).map(
      (items): PlacedWeights => ({
        names: items.map((item) => names[item]),
        weights: new Float64Array(items).map((item) => weights[item]),
        rows: items.map((item) => chunk.firstRow + item),
      }),
    ),
  );
});

const buildTask = task(
  "merge-items",
  async (
    input: { rowCount: number; lists: Ref<ItemLists>[]; weights: Ref<PlacedWeights>[] },
    { store },
  ): Promise<Built> => {
    const { names, starts, rows } = merged(await getAll(store, input.lists));
    const { weights, unused } = weightsOf(names, await getAll(store, input.weights));
    const entries = new Float64Array(rows.length);
    for (let item = 0; item < names.length; item++)
      entries.fill(weights[item], starts[item], starts[item + 1]);
    const shard = await store.put<ItemShard>({
      ...sparseShard(input.rowCount, { starts, rows, offers: entries }),
      names: new TextEncoder().encode(JSON.stringify(names)),
    });
    return { shard, unused, lookalikes: findLookalikes(names) };
  },
);

function merged(sections: readonly ItemLists[]): ItemLists {
  const listedBy = new Map<string, number[]>();
  for (const { names, starts, rows } of sections) {
    names.forEach((name, item) => {
      const all = listedBy.get(name) ?? [];
      if (all.length === 0) listedBy.set(name, all);
      for (let entry = starts[item]; entry < starts[item + 1]; entry++) all.push(rows[entry]);
    });
  }
  return itemListsOf([...listedBy.keys()], [...listedBy.values()]);
}

function weightsOf(
  names: readonly string[],
  sections: readonly PlacedWeights[],
): { weights: Float64Array; unused: Built["unused"] } {
  const weights = new Float64Array(names.length).fill(1);
  const numbers = new Map(sections.length > 0 ? names.map((name, item) => [name, item]) : []);
  let unused: Built["unused"];
  for (const section of sections) {
    section.names.forEach((name, i) => {
      const item = numbers.get(name);
      if (item !== undefined) weights[item] = section.weights[i];
      else unused = { name, row: section.rows[i], ...unused, count: (unused?.count ?? 0) + 1 };
    });
  }
  return { weights, unused };
}

export const COVERAGE_TASKS: Task[] = [sortListsTask, sortWeightsTask, buildTask];

export const coverageWaves = (sizes: DataSizes): TaskWave[] => shuffleWaves(sortListsTask, buildTask, sizes);
