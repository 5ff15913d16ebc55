/** Reads rows of the job's vectors with their own type, for writing them again. */

import { countOf, numbersOf } from "../input/numpy/header.ts";
import type { NpyArray } from "../input/numpy/npy.ts";
import { readBytes, type Sources } from "../shared/storage/ranged.ts";
import type { Cell } from "../table/cells.ts";
import type { ColumnType } from "./column-types.ts";

/** Where the item that is number `column` of a row in C order lies in Fortran order, in which the first index runs fastest. */
function fortranColumn(column: number, shape: readonly number[]): number {
  let [rest, place] = [column, 0];
  for (let axis = shape.length - 1; axis >= 1; axis--) {
    place += (rest % shape[axis]) * countOf(shape.slice(1, axis));
    rest = Math.floor(rest / shape[axis]);
  }
  return place;
}

/** Reads `count` rows, and returns a function that gives each one's bytes in C order. It counts rows from `first`. */
export async function rowBytes(
  array: NpyArray,
  first: number,
  count: number,
  sources: Sources,
): Promise<(row: number) => Uint8Array> {
  const { file, dataStart, itemBytes, rows, columns, fortran, shape } = array;
  const read = (item: number, items: number): Promise<Uint8Array> =>
    readBytes(file, dataStart + item * itemBytes, dataStart + (item + items) * itemBytes, sources);
  const size = columns * itemBytes;
  const bytes = fortran ? new Uint8Array(count * size) : await read(first * columns, count * columns);
  for (let column = 0; fortran && column < columns; column++) {
    const items = await read(fortranColumn(column, shape) * rows + first, count);
    for (let at = 0; at < items.length; at++)
      bytes[Math.floor(at / itemBytes) * size + column * itemBytes + (at % itemBytes)] = items[at];
  }
  // A copy, so that a picked row does not keep its whole batch in memory.
  return (row) => new Uint8Array(bytes.subarray(row * size, (row + 1) * size));
}

const isFloat = ({ type }: NpyArray): boolean => type[1] === "f";

export const vectorType = (array: NpyArray): ColumnType => ({
  item: !isFloat(array) ? "integer" : array.itemBytes > 4 ? "float" : "float32",
});

export const vectorIn = (bytes: Uint8Array, array: NpyArray): Cell =>
  isFloat(array) ? numbersOf(bytes, array) : Array.from(numbersOf(bytes, array));
