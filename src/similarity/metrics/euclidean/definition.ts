/** Euclidean similarity: exp(−distance / scale). */

import { decay } from "../../../shared/portable-math.ts";
import { pointsByDistance, STRAIGHT_LINE, vectorsByDistance } from "../base/comparisons.ts";
import type { FromSquaredDistance, SimilarityDefinition } from "../base/similarity.ts";

const MAX_FLOAT32 = 3e38;

const fromSquaredDistance: FromSquaredDistance =
  ({ scale }) =>
  (squared) =>
    decay(Math.sqrt(squared) / (scale as number));

export const euclidean: SimilarityDefinition<"euclidean"> = {
  type: "euclidean",
  scale: { unit: null },
  takesUnits: true,
  fixedColumns: null,
  positiveSemidefinite: true,
  extent: null,
  distance: STRAIGHT_LINE,
  plot: "scatter",
  range: null,
  read: (table, features) => table.features(features),
  points: pointsByDistance(fromSquaredDistance),
  vectors: {
    ...vectorsByDistance(fromSquaredDistance),
    formula: ({ similarity, unit }) => ({
      name: "decay",
      parameter: Math.min(MAX_FLOAT32, unit / (similarity.scale as number)),
    }),
    entryUnit: () => 1,
  },
};
