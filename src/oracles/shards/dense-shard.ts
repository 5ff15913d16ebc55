import { roundedUp } from "../../kernels/base/vectors.ts";
import { rowsFrom } from "../../shared/arrays.ts";
import { blank } from "../../shared/codec.ts";
import type { Terms } from "./terms.ts";

/** Every row's entries for a range of terms, stored row after row. The stored name of the entries is `offers`. */
export interface DenseShard extends Terms {
  kind: "dense";
  termCount: number;
  /** The value of an entry of 1. Scaling by it keeps the entries within the range of their number type. */
  unit: number;
  offers: Uint16Array | Float32Array | Float64Array;
}

/** The stored length of a row. Rows are padded with zeros, so that the kernels need no loop for a remainder. */
export const strideOf = (termCount: number): number => roundedUp(termCount, 32);

/**
 * A dense shard with blank entries, for `Store.build`. Its terms are consecutive rows or columns, starting at `first`.
 */
export function denseOutline(
  type: Uint16ArrayConstructor | Float32ArrayConstructor | Float64ArrayConstructor,
  rowCount: number,
  { first, weights }: { first: number; weights: Float64Array },
  unit = 1,
): DenseShard {
  const termCount = weights.length;
  const entries = blank(type, rowCount * strideOf(termCount));
  return {
    kind: "dense",
    termCount,
    unit,
    offers: entries,
    termRows: rowsFrom(first, termCount),
    termWeights: weights,
  };
}
