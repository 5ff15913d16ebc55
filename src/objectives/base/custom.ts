/** The user's own objective: a module, or a Lambda function. It has no terms to shard, so all that is prepared is its rows. */

import { hostOf, warmModule } from "../../custom/host.ts";
import type { Request, UserModule } from "../../custom/protocol.ts";
import { type Cells, idsIn, numbered, readCells, userModule } from "../../custom/rows.ts";
import { allRows, sum } from "../../shared/arrays.ts";
import { getAll, type Ref } from "../../shared/storage/store.ts";
import type { Task } from "../../shared/tasks/task.ts";
import type { OwnSpec } from "../schema.ts";
import type { Objective } from "./preparation.ts";

/** A module gets its rows when it is set up, and a function gets ids with each request. */
export type OwnData = UserModule | { ids: string[] };

export const own: Objective<OwnSpec, Ref<Cells>, Ref<OwnData>> = {
  sideFiles: () => [],

  readPiece: (table, spec, store, id) =>
    store.put(readCells(table, id, spec.type === "module" ? spec.columns : [])),

  size(_spec, { pieces, rowCount }) {
    const bytesPerRow =
      sum(pieces.map(({ content }) => content.size)) / sum(pieces.map((piece) => piece.rowCount));
    return { entryCount: rowCount, bytes: Math.round(rowCount * bytesPerRow), mostShards: 1 };
  },

  gather: (spec, { pieces, rowCount, dropped }, { crew, modules }) =>
    crew.once(async ({ store }) => {
      const rows = allRows(rowCount);
      const cells = numbered(
        (
          await getAll(
            store,
            pieces.map(({ content }) => content),
          )
        ).flat(),
        rows,
        dropped,
      );
      return store.put<OwnData>(
        spec.type === "module" ? userModule(spec, "objective", modules, cells, rows) : { ids: idsIn(cells) },
      );
    }),

  buildShards: async (data) => [data],
};

/** The values of some sets. `key` saves a warm worker from fetching the module's rows again. */
export const valuesTask: Task<Request & { key: string; module: Ref<UserModule> }, Float64Array> = {
  name: "values",
  onlyWaits: true,
  run: async ({ key, module, ...request }, { store }) =>
    hostOf(warmModule(key) ?? (await store.get(module))).values(request),
};
