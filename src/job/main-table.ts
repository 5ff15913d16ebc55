import type { ConstraintData } from "../constraints/base/constraint-data.ts";
import { readConstraints } from "../constraints/build/read.ts";
import { constraintOf } from "../constraints/index.ts";
import type { ShownColumns } from "../input/read-table.ts";
import { definitionOf, singlesOf } from "../objectives/index.ts";
import { preparationOf } from "../objectives/mixture.ts";
import type { Ref } from "../shared/storage/store.ts";
import type { ChunkReader } from "../table/chunks.ts";
import { type ListContent, type ListSpec, readLists } from "./row-lists.ts";
import type { Job } from "./schema.ts";

export interface MainContent {
  rules: Ref<ConstraintData[]>;
  lists: ListContent;
  objective: unknown;
}

/** The parts of a job that read the input table. `objective` is left out if it is already prepared. */
export type MainSpec = Pick<Job, "input" | "constraints"> &
  Partial<Pick<Job, "objective">> & { lists: ListSpec };

/** The columns of the input that a job reads. */
function columnsOf({ input, constraints, lists, objective }: MainSpec): string[] {
  const wheres = [...constraints.map(({ where }) => where), ...lists];
  return [
    ...(input?.id === undefined ? [] : [input.id]),
    ...wheres.flatMap((where) => Object.keys(where ?? {})),
    ...constraints.flatMap((spec) => constraintOf(spec).columns(spec)),
    ...(objective ? singlesOf(objective) : []).flatMap((single) => definitionOf(single).columns(single)),
  ];
}

/** The job's ids and features, for fetching the rows that a result shows. */
export const shownColumnsOf = ({ input, objective }: Job): ShownColumns => ({
  id: input?.id,
  features: singlesOf(objective).flatMap((single) => ("features" in single && single.features) || []),
});

/** Reads one chunk of the input table for the constraints, the lists of rows and the objective. */
export const mainTable: ChunkReader<MainSpec, MainContent> = {
  name: "main",
  columns: columnsOf,
  read: async (table, { input, constraints, lists, objective }, store) => ({
    rules: await readConstraints(constraints, table, store, input?.id),
    lists: await readLists(lists, table, store, input?.id),
    objective: objective && (await preparationOf(objective).readChunk(table, objective, store, input?.id)),
  }),
};

/** A reader that only counts a table's rows. */
export const rowCounter: ChunkReader<null, null> = {
  name: "count",
  columns: () => [],
  read: async () => null,
};
