/** What a user's own code is told about the table. */

import type { ModuleSpec } from "../schema/fields.ts";
import { indexes } from "../shared/arrays.ts";
import { encode } from "../shared/codec.ts";
import { checksumOf } from "../shared/storage/checksum.ts";
import { fileRowOf } from "../table/chunks.ts";
import type { Table } from "../table/table.ts";
import type { ModuleFile, UserModule } from "./protocol.ts";

/** For each row, its id or null if the table has none, and then the cells that the job asks for. */
export type CustomRows = [id: string | null, ...cells: string[]][];

export function readCells(table: Table, id: string | undefined, columns: readonly string[] = []): CustomRows {
  const ids = id === undefined ? undefined : table.text(id);
  const cells = columns.map((column) => table.text(column, { allowEmpty: true }));
  return indexes(table.rowCount).map((row) => [ids?.[row] ?? null, ...cells.map((column) => column[row])]);
}

/** Gives each row that has no id its number in the file as its id. `cells` has an item for each of `rows`. */
export const numbered = (cells: CustomRows, rows: Uint32Array, dropped: Uint32Array): CustomRows =>
  cells.map(([id, ...rest], i) => [id ?? String(fileRowOf(dropped, rows[i])), ...rest]);

export const idsIn = (cells: CustomRows): string[] => cells.map(([id]) => id as string);

/** Packs a module with its data. Every row of `cells` must have an id, as it does after `numbered`. */
export function userModule(
  { path, timeout, options = null, columns = [] }: ModuleSpec,
  role: UserModule["role"],
  modules: readonly ModuleFile[],
  cells: CustomRows,
  rows: Uint32Array,
): UserModule {
  const module = {
    file: modules.find((file) => file.path === path) as ModuleFile,
    role,
    timeout,
    options,
    columns,
    rows,
    ids: idsIn(cells),
    cells: cells.map(([, ...rest]) => rest),
  };
  return { key: checksumOf(encode(module)), ...module };
}
