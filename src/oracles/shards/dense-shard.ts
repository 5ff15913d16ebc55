import { roundedUp } from "../../kernels/workspace.ts";
import { rowsFrom } from "../../shared/arrays.ts";
import { blank } from "../../shared/codec.ts";
import type { Terms } from "./terms.ts";

/** Every row's offer to each of a range of terms, in a line for each row. */
export interface DenseShard extends Terms {
  kind: "dense";
  termCount: number;
  /** What an offer of 1 is worth. It keeps offers within the range of their type. */
  unit: number;
  offers: Uint16Array | Float32Array | Float64Array;
}

/** A line is padded with zeros to this length, so that the kernels need no loop for a remainder. */
export const strideOf = (termCount: number): number => roundedUp(termCount, 32);

/** For `Store.build`. The terms are consecutive rows, or columns. */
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
