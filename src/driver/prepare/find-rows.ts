/** Finds the rows of the input that a job lists: to include, to exclude, or to measure similarities to. */

import type { Job } from "../../job/schema.ts";
import { REFERENCE_KEYS, singlesOf } from "../../objectives/traits.ts";
import type { Where } from "../../schema/fields.ts";
import type { RowList } from "../../schema/row-lists.ts";
import { joined } from "../../shared/arrays.ts";
import { InputError } from "../../shared/errors.ts";
import { getAll, type Ref, type Store } from "../../shared/storage/store.ts";
import { counted, listed, quote } from "../../shared/wording.ts";
import { type Inputs, type PieceReader, partOf, type ReadTable } from "../../table/chunks.ts";
import { type Ids, NUMBERED_HINT, readIds } from "../../table/edges.ts";
import { joinIds, rowsOf, UNKNOWN } from "../../table/id-join.ts";
import type { Table } from "../../table/table.ts";
import { conditionsOf, scopeOf } from "../../table/where.ts";

export type NamedList = RowList & { key: "include" | "exclude" | (typeof REFERENCE_KEYS)[number] };

/** An objective's reference with a path has rows of its own, and is not among these. */
export function listsOf({ include, exclude, objective }: Job): NamedList[] {
  const references = singlesOf(objective).flatMap((single) =>
    single.type === "facility-location" ? REFERENCE_KEYS.map((key) => ({ key, ...single[key] })) : [],
  );
  return [
    ...(include ? [{ key: "include", ...include } as const] : []),
    ...(exclude ? [{ key: "exclude", ...exclude } as const] : []),
    ...references.filter(({ ids, where }) => ids ?? where),
  ];
}

export const listPaths = (job: Job): string[] => listsOf(job).flatMap(({ path }) => path ?? []);

/** What the lists need of a piece of the input. For each, its `where`, or null if it goes by ids. */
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

export const idColumn: PieceReader<string, Ref<string[]>> = {
  name: "ids",
  columns: (column) => [column],
  read: (table, column, store) => store.put(table.text(column)),
};

type Readers = Pick<Inputs, "crew" | "readTable">;

/** For each list, its distinct rows in the order given. */
export async function findRows(
  lists: readonly NamedList[],
  table: ReadTable<ListContent>,
  id: string | undefined,
  readers: Readers,
): Promise<Ref<Uint32Array>[]> {
  const found: Ref<Uint32Array>[] = [];
  for (const [place, list] of lists.entries())
    found.push(
      await (list.where ? rowsWhere(list, place, table, readers) : rowsById(list, table, id, readers)),
    );
  return found;
}

function rowsWhere(
  { key, where }: NamedList,
  place: number,
  { head, pieces }: ReadTable<ListContent>,
  { crew }: Readers,
): Promise<Ref<Uint32Array>> {
  return crew.once(async ({ store }) => {
    const refs = pieces.flatMap(({ content }) => content.scopes ?? []);
    const scopes = (await getAll(store, refs)).flatMap((ofLists) => ofLists[place] ?? []);
    conditionsOf(where).forEach(([column, value], i) => {
      if (!scopes.some(({ met }) => met[i]))
        crew.warn(`${head.file}, column ${quote(column)}: no row has ${quote(value)}, which ${key} names.`);
    });
    const rows = scopes.map(({ rows }, piece) => rows.map((row) => pieces[piece].firstRow + row));
    return store.put(joined(Uint32Array, rows));
  });
}

/** An id that the input lacks is an error, unless it was to be excluded anyway. */
async function rowsById(
  { key, ids = [], path, column }: NamedList,
  table: ReadTable<ListContent>,
  id: string | undefined,
  { crew, readTable }: Readers,
): Promise<Ref<Uint32Array>> {
  const { head } = table;
  const file = path === undefined ? undefined : await readTable(path, idColumn, column ?? id ?? "row");
  const lists = file?.pieces.map(({ content }) => content) ?? [
    await crew.once(({ store }) => store.put(ids)),
  ];
  const matches = await joinIds(
    partOf(table, (content) => content.ids),
    lists,
    crew,
  );
  return crew.once(async (crew) => {
    const { store } = crew;
    const rows = joined(Uint32Array, await Promise.all(matches.map((sections) => rowsOf(sections, store))));
    const first = rows.indexOf(UNKNOWN);
    if (first >= 0) {
      const unknown = (await getAll(store, lists)).flat().filter((_, i) => rows[i] === UNKNOWN);
      const place = file ? `${file.head.file}, ${(await file.locate(first, crew)).place}` : head.file;
      const lacks = `${key} has ${counted(unknown.length, "id")} that no row${file ? ` of ${head.file}` : ""} has`;
      const message = `${place}: ${lacks}: ${listed(unknown.map(quote))}${id === undefined ? NUMBERED_HINT : ""}.`;
      if (key !== "exclude") throw new InputError(message);
      crew.warn(message);
    }
    return store.put(Uint32Array.from(new Set(rows.filter((row) => row !== UNKNOWN))));
  });
}
