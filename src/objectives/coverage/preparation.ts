/** Reads each row's items, and the table of their weights. */

import { SPARSE_ENTRY_BYTES } from "../../oracles/shards/sparse-shard.ts";
import { sum } from "../../shared/arrays.ts";
import type { Ref } from "../../shared/storage/store.ts";
import { counted, quote } from "../../shared/wording.ts";
import { type Chunk, type ChunkReader, partOf } from "../../table/chunks.ts";
import { WEIGHT_RANGE } from "../../table/errors.ts";
import { canonical, lookalikeWarning, Names } from "../../table/names.ts";
import type { ShardPreparation } from "../base/preparation.ts";
import type { Spec } from "./schema.ts";
import {
  COVERAGE_TASKS,
  coverageShards,
  coverageWaves,
  type ItemLists,
  type ItemWeights,
  itemListsOf,
} from "./shards.ts";

export interface Content {
  lists: Ref<ItemLists>;
  entryCount: number;
}

export interface Source {
  file: string;
  column: string;
  rowCount: number;
  lists: Chunk<Ref<ItemLists>>[];
  weights: { file: string; pieces: Chunk<Ref<ItemWeights>>[] } | null;
}

const itemWeights: ChunkReader<null, Ref<ItemWeights>> = {
  name: "item-weights",
  columns: () => ["item", "weight"],
  read: (table, _spec, store) =>
    store.put({ names: table.text("item").map(canonical), weights: table.numbers("weight", WEIGHT_RANGE) }),
};

export const preparation: ShardPreparation<Spec, Content, Source> = {
  tasks: COVERAGE_TASKS,
  readers: [itemWeights],
  estimate: (_spec, _size, sizes) => coverageWaves(sizes),

  async readChunk(table, spec, store) {
    const hint = ". If a row may cover nothing, set objective.allowEmpty: true";
    const items = new Names();
    const listedBy: number[][] = [];
    const { separator = /\s+/, allowEmpty } = spec;
    table.eachList(spec.items, { separator, allowEmpty, hint }, (list, row) => {
      for (const written of list) {
        if (written.trim() === "") continue;
        const rows = listedBy[items.add(written)];
        if (!rows) listedBy.push([row]);
        else if (rows.at(-1) !== row) rows.push(row);
      }
    });
    const lists = itemListsOf(items.list, listedBy);
    return { lists: await store.put(lists), entryCount: lists.rows.length };
  },

  size(_spec, { chunks, rowCount }) {
    const fraction = sum(chunks.map((chunk) => chunk.rowCount)) / rowCount;
    const entryCount = Math.round(sum(chunks.map(({ content }) => content.entryCount)) / fraction);
    return { entryCount, bytes: entryCount * SPARSE_ENTRY_BYTES, mostShards: Math.max(1, entryCount) };
  },

  async gather(spec, table, { runner, readTable }) {
    const { head, rowCount, chunks: lists } = partOf(table, ({ lists }) => lists);
    const source = { file: head.file, column: spec.items, rowCount, lists };
    if (spec.weights === undefined) return { ...source, weights: null };
    const weights = await readTable(spec.weights, itemWeights, null, {
      column: "item",
      noun: "item",
      asNames: true,
    });
    if (weights.rowCount === 0)
      runner.warn(`${weights.head.file}: there are no rows, so every item weighs 1.`);
    return { ...source, weights: { file: weights.head.file, pieces: weights.chunks } };
  },

  async buildShards({ file, column, rowCount, lists, weights }, count, runner) {
    const built = await coverageShards({ rowCount, lists, weights: weights?.pieces ?? [] }, count, runner);
    const pair = built.find(({ lookalikes }) => lookalikes)?.lookalikes;
    if (pair) runner.warn(lookalikeWarning(file, column, pair, "items"));
    const unused = built.flatMap(({ unused }) => unused ?? []).sort((a, b) => a.row - b.row);
    if (weights && unused.length > 0) {
      const items = counted(sum(unused.map(({ count }) => count)), "item");
      const first = `${quote(unused[0].name)} in row ${unused[0].row + 1}`;
      runner.warn(`${weights.file}: no input row lists ${items} weighted here, starting with ${first}.`);
    }
    return built.map(({ shard }) => shard);
  },
};
