import { definitionOf, singlesOf } from "../objectives/index.ts";
import type { Where } from "../schema/fields.ts";
import type { NamedList } from "../schema/row-lists.ts";
import type { Ref, Store } from "../shared/storage/store.ts";
import type { ChunkReader } from "../table/chunks.ts";
import { type Ids, readIds } from "../table/edges.ts";
import type { Table } from "../table/table.ts";
import { scopeOf } from "../table/where.ts";
import type { Job } from "./schema.ts";

/** The lists of rows that a job names, and what workers read for them. */

export function listsOf({ include, exclude, objective }: Job): NamedList[] {
  return [
    ...(include ? [{ key: "include", effect: "include", ...include } as const] : []),
    ...(exclude ? [{ key: "exclude", effect: "exclude", ...exclude } as const] : []),
    ...singlesOf(objective).flatMap((single) => definitionOf(single).rowLists(single)),
  ];
}

export const listPaths = (job: Job): string[] => listsOf(job).flatMap(({ path }) => path ?? []);

/** For each list of rows, its `where`, or null if it lists ids. */
export type ListSpec = (Where | null)[];

export interface ListContent {
  ids: Ids;
  scopes: Ref<(ReturnType<typeof scopeOf> | null)[]> | null;
}

export async function readLists(
  spec: ListSpec,
  table: Table,
  store: Store,
  id?: string,
): Promise<ListContent> {
  return {
    ids: spec.includes(null) ? await readIds(table, store, id) : null,
    scopes: spec.some(Boolean) ? await store.put(spec.map((where) => where && scopeOf(table, where))) : null,
  };
}

export const idColumn: ChunkReader<string, Ref<string[]>> = {
  name: "ids",
  columns: (column) => [column],
  read: (table, column, store) => store.put(table.text(column)),
};
