import { type Reading, readRules } from "../constraints/build/read.ts";
import { type ListContent, type ListSpec, readLists } from "../driver/prepare/find-rows.ts";
import { objectiveFor } from "../objectives/index.ts";
import type { Ref } from "../shared/storage/store.ts";
import type { PieceReader } from "../table/chunks.ts";
import type { Job } from "./schema.ts";

export interface MainContent {
  rules: Ref<Reading[]>;
  lists: ListContent;
  objective: unknown;
}

/** Without the objective, when that is already prepared. */
export type MainSpec = Pick<Job, "input" | "constraints"> &
  Partial<Pick<Job, "objective">> & { lists: ListSpec };

/** Every text that may name a column: the values but for a `type`, and the keys of a `where`. */
function wordsIn(value: unknown): string[] {
  if (typeof value !== "object" || value === null) return typeof value === "string" ? [value] : [];
  return Object.entries(value).flatMap(([key, item]) =>
    key === "where" ? Object.keys(item ?? {}) : key === "type" ? [] : wordsIn(item),
  );
}

/** What the rules and the objective each keep of a piece of the job's own table. */
export const mainTable: PieceReader<MainSpec, MainContent> = {
  name: "main",
  columns: ({ lists, ...rest }) => wordsIn([rest, lists.map((where) => ({ where }))]),
  read: async (table, { input, constraints, lists, objective }, store) => ({
    rules: await readRules(constraints, table, store, input?.id),
    lists: await readLists(lists, table, store, input?.id),
    objective: objective && (await objectiveFor(objective).readPiece(table, objective, store, input?.id)),
  }),
};

/** For a table of which only the length is wanted. */
export const rowCounter: PieceReader<null, null> = {
  name: "count",
  columns: () => [],
  read: async () => null,
};
