/** The update step of k-means: how the members of a cluster make its centre. */

import type { Floats } from "../../../input/numpy/header.ts";

export interface CentreSums {
  /** Adds the member whose numbers start at `values[at]`. */
  add(centre: number, values: Floats, at: number, weight: number): void;
  /** Writes a centre that has members, starting at `into[at]`. `total` is the sum of their weights. */
  write(centre: number, into: Floats, at: number, total: number): void;
}

export type NewCentreSums = (centreCount: number, dimensions: number) => CentreSums;

const sumsDividedBy =
  (divisorOf: (sum: Float64Array, total: number) => number): NewCentreSums =>
  (centreCount, dimensions) => {
    const sums = new Float64Array(centreCount * dimensions);
    return {
      add(centre, values, at, weight) {
        for (let to = centre * dimensions, end = to + dimensions; to < end; to++)
          sums[to] += weight * values[at++];
      },
      write(centre, into, at, total) {
        const sum = sums.subarray(centre * dimensions, (centre + 1) * dimensions);
        const divisor = divisorOf(sum, total);
        if (divisor > 0) for (let axis = 0; axis < dimensions; axis++) into[at + axis] = sum[axis] / divisor;
      },
    };
  };

export const MEANS = sumsDividedBy((_, total) => total);

/** The means scaled to length 1, as in spherical k-means. */
export const UNIT_MEANS = sumsDividedBy((sum) =>
  Math.sqrt(sum.reduce((all, value) => all + value * value, 0)),
);

/** Vectors whose values are codes or bits, read as integers. */
export const wordsIn = (values: Floats): Int32Array =>
  new Int32Array(values.buffer, values.byteOffset, values.length);

/** Wraps `wordsIn` for a caller that is given one array many times in a row. */
export function wordReader(): (values: Floats) => Int32Array {
  let [last, words]: [Floats | null, Int32Array] = [null, new Int32Array(0)];
  return (values) => {
    if (values !== last) [last, words] = [values, wordsIn(values)];
    return words;
  };
}
