/**
 * Converts a caller's data to the bytes of files, so that it goes through the same readers and checks as any other
 * input.
 */

import { npyHeader } from "../input/numpy/header.ts";
import { concat, indexes } from "../shared/arrays.ts";
import { bytesOf } from "../shared/codec.ts";
import { InputError } from "../shared/errors.ts";
import { counted, quote } from "../shared/wording.ts";
import type { Matrix } from "./types.ts";

const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || ArrayBuffer.isView(value);

export const isMatrix = (data: object): data is Matrix =>
  Array.isArray(data) ? isList(data[0]) : "columns" in data && typeof data.columns === "number";

/** Converts a matrix to a .npy file: of 32-bit floats if it has only those, and otherwise of 64-bit floats. */
export function matrixBytes(matrix: Matrix, name: string): Uint8Array {
  const [rows, columns] =
    "columns" in matrix ? [[matrix.values], matrix.columns] : [matrix, matrix[0].length];
  const odd = rows.findIndex(
    (row) => !isList(row) || ("columns" in matrix ? row.length % columns !== 0 : row.length !== columns),
  );
  if (odd >= 0) {
    const cause =
      "columns" in matrix
        ? `its values do not make rows of ${columns}`
        : `row ${odd + 1} is not a list of ${counted(columns, "number")}, as row 1 is`;
    throw new InputError(`${name}: ${cause}`);
  }
  const isSingle = rows.every((row) => row instanceof Float32Array);
  // Turn anything but a number into NaN, which is refused later. A typed array would silently read null as 0, and text
  // as a number.
  const checked = rows.map((row) =>
    Array.isArray(row) ? row.map((value) => (typeof value === "number" ? value : Number.NaN)) : row,
  );
  const values = isSingle ? concat(Float32Array, checked) : concat(Float64Array, checked);
  return Buffer.concat([
    npyHeader(`<f${values.BYTES_PER_ELEMENT}`, [values.length / columns, columns]),
    bytesOf(values),
  ]);
}

/** Converts the values that JSON lacks: NaN and Infinity, 64-bit integers, and typed arrays. */
function asJson(_key: string, value: unknown): unknown {
  if (typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value)))
    return String(value);
  return ArrayBuffer.isView(value) ? Array.from(value as Uint8Array) : value;
}

export function tableBytes(table: object, name: string): Uint8Array {
  if (ArrayBuffer.isView(table))
    throw new InputError(`${name}: one typed array needs its row length, as in { values, columns: 128 }`);
  const rows = Array.isArray(table) ? table : rowsOfColumns(Object.entries(table), name);
  if (rows.length === 0) throw new InputError(`${name}: there are no rows`);
  return Buffer.concat(Array.from(rows, (row) => Buffer.from(`${JSON.stringify(row ?? null, asJson)}\n`)));
}

function rowsOfColumns(columns: [string, unknown][], name: string): object[] {
  const { length } = (columns[0]?.[1] ?? []) as ArrayLike<unknown>;
  const odd = columns.find(([, cells]) => !isList(cells) || cells.length !== length);
  if (odd)
    throw new InputError(
      `${name}: each column must be a list of the same length, and ${quote(odd[0])} is not`,
    );
  return indexes(length).map((row) =>
    Object.fromEntries(columns.map(([column, cells]) => [column, (cells as unknown[])[row]])),
  );
}
