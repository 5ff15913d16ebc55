/** The parts that several similarities share. */

import { MEANS } from "./centres.ts";
import type {
  Distance,
  FromSquaredDistance,
  PairKernel,
  PointComparison,
  VectorComparison,
} from "./similarity.ts";

/** For a similarity that falls with the straight-line distance between the rows as they are. */
export const pointsByDistance = (fromSquaredDistance: FromSquaredDistance): PointComparison => ({
  encode: (points) => points,
  fromSquaredDistance,
  kernel: fromSquaredDistance,
});

/** The same for wide rows. The kernels' score is the negated squared distance. */
export const vectorsByDistance = (
  fromSquaredDistance: FromSquaredDistance,
): Omit<VectorComparison, "formula" | "entryUnit"> => ({
  inShorts: null,
  metric: "near",
  encode: null,
  centres: MEANS,
  bytesPerRow: (columns) => 4 * columns,
  fromScore({ similarity, unit }) {
    const at = fromSquaredDistance(similarity);
    return (score) => at(Math.abs(score) * unit * unit);
  },
  kernel({ dimensions, values }, { similarity, unit }) {
    const squared = sumOverAxes(dimensions, (i, j) => (values[i] - values[j]) * (values[i] - values[j]));
    const at = fromSquaredDistance(similarity);
    return (a, b) => at(squared(a, b) * unit * unit);
  },
});

/** For a metric whose score is the similarity itself, once it is clamped between 0 and 1. */
export const SCORE_IS_SIMILARITY: Pick<VectorComparison, "fromScore" | "formula" | "entryUnit"> = {
  fromScore: () => (score) => Math.min(1, Math.max(0, score)),
  formula: () => ({ name: "clamped", parameter: 0 }),
  entryUnit: () => 1,
};

/** Adds up `term` over the axes of two vectors. It is given each axis's index in both. */
export const sumOverAxes =
  (dimensions: number, term: (i: number, j: number) => number): PairKernel =>
  (a, b) => {
    let total = 0;
    for (let i = a * dimensions, j = b * dimensions, end = i + dimensions; i < end; i++, j++)
      total += term(i, j);
    return total;
  };

/** For a similarity that falls with the straight-line distance, and is not a constant less that distance. */
export const STRAIGHT_LINE: Distance = { unit: null, fromSquared: Math.sqrt, subtracted: false };
