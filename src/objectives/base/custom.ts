/** What the two kinds of custom objective have in common. They have no terms to shard, so only their rows are prepared. */

import type { ModuleFile } from "../../custom/protocol.ts";
import { type CustomRows, numbered, readCells } from "../../custom/rows.ts";
import type { Toolkit } from "../../schema/toolkit.ts";
import { allRows, sum } from "../../shared/arrays.ts";
import { getAll, type Ref } from "../../shared/storage/store.ts";
import type { Task } from "../../shared/tasks/task.ts";
import type { Traits } from "./objective.ts";
import type { CustomData, ShardPreparation } from "./preparation.ts";

export const customKeys = ({ flag, wholeNumber }: Toolkit) => ({
  monotone: flag.default(false),
  concurrency: wholeNumber(1).max(1000, "must be at most 1000").default(64),
  batch: wholeNumber(1).default(200),
});

/** We take the user's word for these. `blockpick check` samples for violations. */
export const customTraits = ({ monotone }: { monotone: boolean }): Traits => ({
  monotone,
  nonNegative: true,
  closedFormExtension: false,
  assumes: null, // a guarantee states its own conditions for any job with a custom part
  oracleCost: "medium",
  flatGains: false,
  dualBound: false,
  representsRows: false,
  usesKernels: false,
  shardsHoldAllRows: true,
});

/** Reads the ids and `columns` of every row, and stores what `dataOf` makes of them. */
export function customPreparation<Spec>(
  columns: (spec: Spec) => string[],
  dataOf: (spec: Spec, cells: CustomRows, modules: readonly ModuleFile[], dropped: Uint32Array) => CustomData,
  tasks: readonly Task[],
): ShardPreparation<Spec, Ref<CustomRows>, Ref<CustomData>> {
  return {
    tasks,
    readers: [],
    readChunk: (table, spec, store, id) => store.put(readCells(table, id, columns(spec))),
    size(_spec, { chunks, rowCount }) {
      const bytesPerRow =
        sum(chunks.map(({ content }) => content.size)) / sum(chunks.map((chunk) => chunk.rowCount));
      return { entryCount: rowCount, bytes: Math.round(rowCount * bytesPerRow), mostShards: 1 };
    },
    gather: (spec, { chunks, rowCount, dropped }, { runner, modules }) =>
      runner.once(async ({ store }) => {
        const cells = await getAll(
          store,
          chunks.map(({ content }) => content),
        );
        return store.put(dataOf(spec, numbered(cells.flat(), allRows(rowCount), dropped), modules, dropped));
      }),
    buildShards: async (data) => [data],
    estimate: () => [],
  };
}
