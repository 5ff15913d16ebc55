/** Squared Euclidean similarity: the largest squared distance between any two rows, less the squared distance. */

import { pointsByDistance, STRAIGHT_LINE, vectorsByDistance } from "../base/comparisons.ts";
import type { FromSquaredDistance, SimilarityDefinition } from "../base/similarity.ts";

const fromSquaredDistance: FromSquaredDistance =
  ({ largest }) =>
  (squared) =>
    Math.max(0, (largest as number) - squared);

export const squaredEuclidean: SimilarityDefinition<"squared-euclidean"> = {
  type: "squared-euclidean",
  scale: null,
  takesUnits: true,
  fixedColumns: null,
  positiveSemidefinite: false,
  extent: "diameter",
  distance: STRAIGHT_LINE,
  plot: "scatter",
  range: null,
  read: (table, features) => table.features(features),
  points: pointsByDistance(fromSquaredDistance),
  vectors: {
    ...vectorsByDistance(fromSquaredDistance),
    formula: ({ similarity, unit }) => ({
      name: "squared",
      parameter: (similarity.largest as number) / unit ** 2,
    }),
    entryUnit: ({ unit }) => unit ** 2,
  },
};
