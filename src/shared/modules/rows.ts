/** What a user's own code is told about the table. */
import { indexes } from "../arrays.ts";
import { encode } from "../codec.ts";
import type { ModuleSpec } from "../job/constraints.ts";
import { checksumOf } from "../storage/scratch.ts";
import type { Table } from "../table.ts";
import type { ModuleFile, UserModule } from "./protocol.ts";

/** For each row, its id or null if the table has none, and then the cells that the job asks for. */
export type Cells = [id: string | null, ...cells: string[]][];

export function readCells(table: Table, id: string | undefined, columns: readonly string[] = []): Cells {
  const ids = id === undefined ? undefined : table.text(id);
  const cells = columns.map((column) => table.text(column, { allowEmpty: true }));
  return indexes(table.rowCount).map((row) => [ids?.[row] ?? null, ...cells.map((column) => column[row])]);
}

/** `cells` are those of `rows`. */
export const idsIn = (cells: Cells, rows: Uint32Array): string[] =>
  cells.map(([id], i) => id ?? String(rows[i]));

export function userModule(
  { path, timeout, options = null, columns = [] }: ModuleSpec,
  role: UserModule["role"],
  modules: readonly ModuleFile[],
  cells: Cells,
  rows: Uint32Array,
): UserModule {
  const module = {
    file: modules.find((file) => file.path === path) as ModuleFile,
    role,
    timeout,
    options,
    columns,
    rows,
    ids: idsIn(cells, rows),
    cells: cells.map(([, ...rest]) => rest),
  };
  return { key: checksumOf(encode(module)), ...module };
}
