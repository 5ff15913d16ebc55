/** The update step of k-means: how the members of a cluster make its centre. */

import type { Floats } from "../../../input/numpy/header.ts";
import { shortsIn, writeShorts } from "../../../kernels/base/vectors.ts";
import { kernels } from "../../../kernels/index.ts";

export interface CentreSums {
  /**
   * Adds each row of `values` to its centre, by its weight. These sums are for the centres from `first` on. Rows of other
   * centres, and rows without weight, are skipped.
   */
  add(values: Floats, centres: Uint32Array, weights: Float64Array, first: number): void;
  /** Writes a centre that has members, starting at `into[at]`. `total` is the sum of their weights. */
  write(centre: number, into: Floats, at: number, total: number): void;
}

export type NewCentreSums = (centreCount: number, dimensions: number) => CentreSums;

/** With `isShort`, rows and centres are `shortened`. */
const sumsDividedBy =
  (divisorOf: (sum: Float64Array, total: number) => number, isShort = false): NewCentreSums =>
  (centreCount, dimensions) => {
    const columns = isShort ? 2 * dimensions : dimensions;
    const sums = new Float64Array(centreCount * columns);
    const numbersIn = (values: Floats): Floats | Int16Array =>
      isShort ? shortsIn(values as Float32Array) : values;
    return {
      add: (values, centres, weights, first) =>
        kernels().addRows(numbersIn(values), columns, centres, weights, first, sums),
      write(centre, into, at, total) {
        const sum = sums.subarray(centre * columns, (centre + 1) * columns);
        const [divisor, row] = [divisorOf(sum, total), numbersIn(into.subarray(at, at + dimensions))];
        if (!(divisor > 0)) return;
        if (isShort) writeShorts(sum, 1 / divisor, row as Int16Array);
        else for (let axis = 0; axis < columns; axis++) row[axis] = sum[axis] / divisor;
      },
    };
  };

function lengthOf(sum: Float64Array): number {
  let squares = 0;
  for (let axis = 0; axis < sum.length; axis++) squares += sum[axis] * sum[axis];
  return Math.sqrt(squares);
}

export const MEANS = sumsDividedBy((_, total) => total);

/** The means scaled to length 1, as in spherical k-means. */
export const UNIT_MEANS = sumsDividedBy(lengthOf);
export const SHORT_UNIT_MEANS = sumsDividedBy(lengthOf, true);

/** Vectors whose values are codes or bits, read as integers. */
export const wordsIn = (values: Floats): Int32Array =>
  new Int32Array(values.buffer, values.byteOffset, values.length);

/** Makes `add` for vectors of codes or bits, from a function that adds the member whose words start at `words[at]`. */
export const eachMember =
  (
    centreCount: number,
    dimensions: number,
    add: (centre: number, words: Int32Array, at: number, weight: number) => void,
  ): CentreSums["add"] =>
  (values, centres, weights, first) => {
    const words = wordsIn(values);
    for (let row = 0; row * dimensions < words.length; row++) {
      const centre = centres[row] - first;
      if (weights[row] > 0 && centre >= 0 && centre < centreCount)
        add(centre, words, row * dimensions, weights[row]);
    }
  };
