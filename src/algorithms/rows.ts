import { concat } from "../shared/arrays.ts";

export const NO_ROWS = new Uint32Array(0);

export function rowsWhere(rowCount: number, test: (row: number) => boolean): Uint32Array {
  const rows = new Uint32Array(rowCount);
  let count = 0;
  for (let row = 0; row < rowCount; row++) if (test(row)) rows[count++] = row;
  return count === rowCount ? rows : rows.slice(0, count);
}

export function appended(rows: Uint32Array, more: ArrayLike<number>): Uint32Array {
  return concat(Uint32Array, [rows, more]);
}
