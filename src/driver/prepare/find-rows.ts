/** Finds the rows of the input that a job lists: to include, to exclude, or to measure similarities to. */

import type { Inputs } from "../../input/inputs.ts";
import { idColumn, type ListContent } from "../../job/row-lists.ts";
import type { NamedList } from "../../schema/row-lists.ts";
import { concat } from "../../shared/arrays.ts";
import { InputError } from "../../shared/errors.ts";
import { getAll, type Ref } from "../../shared/storage/store.ts";
import { counted, listed, quote } from "../../shared/wording.ts";
import { partOf, type ReadTable } from "../../table/chunks.ts";
import { NUMBERED_HINT } from "../../table/edges.ts";
import { joinIds, rowsOf, UNKNOWN } from "../../table/id-join.ts";
import { conditionsOf } from "../../table/where.ts";

type Readers = Pick<Inputs, "runner" | "readTable">;

/** Returns each list's distinct rows, in the order in which the list gives them. */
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
  { head, chunks }: ReadTable<ListContent>,
  { runner }: Readers,
): Promise<Ref<Uint32Array>> {
  return runner.once(async ({ store }) => {
    const refs = chunks.flatMap(({ content }) => content.scopes ?? []);
    const scopes = (await getAll(store, refs)).flatMap((ofLists) => ofLists[place] ?? []);
    conditionsOf(where).forEach(([column, value], i) => {
      if (!scopes.some(({ met }) => met[i]))
        runner.warn(`${head.file}, column ${quote(column)}: no row has ${quote(value)}, which ${key} names.`);
    });
    const rows = scopes.map(({ rows }, chunk) => rows.map((row) => chunks[chunk].firstRow + row));
    return store.put(concat(Uint32Array, rows));
  });
}

/** Looks up a list of ids. An unknown id is an error, except in `exclude`, where it is a warning. */
async function rowsById(
  { key, effect, ids = [], path, column }: NamedList,
  table: ReadTable<ListContent>,
  id: string | undefined,
  { runner, readTable }: Readers,
): Promise<Ref<Uint32Array>> {
  const { head } = table;
  const file = path === undefined ? undefined : await readTable(path, idColumn, column ?? id ?? "row");
  const lists = file?.chunks.map(({ content }) => content) ?? [
    await runner.once(({ store }) => store.put(ids)),
  ];
  const matches = await joinIds(
    partOf(table, (content) => content.ids),
    lists,
    runner,
  );
  return runner.once(async (runner) => {
    const { store } = runner;
    const rows = concat(Uint32Array, await Promise.all(matches.map((sections) => rowsOf(sections, store))));
    const first = rows.indexOf(UNKNOWN);
    if (first >= 0) {
      const unknown = (await getAll(store, lists)).flat().filter((_, i) => rows[i] === UNKNOWN);
      const place = file ? `${file.head.file}, ${(await file.locate(first, runner)).place}` : head.file;
      const lacks = `${key} has ${counted(unknown.length, "id")} that no row${file ? ` of ${head.file}` : ""} has`;
      const isFileName = !file && ids.length === 1 && /\.(txt|csv|tsv|jsonl?|parquet)$/i.test(ids[0]);
      const hint = isFileName
        ? `. To read the ids from that file, use --${key}-file`
        : id === undefined
          ? NUMBERED_HINT
          : "";
      const message = `${place}: ${lacks}: ${listed(unknown.map(quote))}${hint}.`;
      if (effect !== "exclude") throw new InputError(message);
      runner.warn(message);
    }
    return store.put(Uint32Array.from(new Set(rows.filter((row) => row !== UNKNOWN))));
  });
}
