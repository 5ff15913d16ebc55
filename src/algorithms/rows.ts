import { concat } from "../shared/arrays.ts";

export const NO_ROWS = new Uint32Array(0);

export function appended(rows: Uint32Array, more: ArrayLike<number>): Uint32Array {
  return concat(Uint32Array, [rows, more]);
}
