/** Cosine similarity: a·b / (|a| |b|), where a negative value counts as 0. A row of zeros is similar to nothing. */

import { UNIT_MEANS } from "../base/centres.ts";
import { SCORE_IS_SIMILARITY, sumOverAxes } from "../base/comparisons.ts";
import type { SimilarityDefinition } from "../base/similarity.ts";
import { onUnitSphere, unitVectors } from "./unit-vectors.ts";

export const cosine: SimilarityDefinition<"cosine"> = {
  type: "cosine",
  scale: null,
  takesUnits: true,
  fixedColumns: null,
  positiveSemidefinite: true,
  extent: null,
  distance: null,
  plot: "scatter",
  range: null,
  read: (table, features) => table.features(features),
  points: {
    encode: onUnitSphere,
    // Rounding leaves rows at right angles about 1e-16 above zero, which would count as a gain.
    fromSquaredDistance: () => (squared) => (squared < 2 - 1e-14 ? 1 - squared / 2 : 0),
    kernel: () => (squared) => 1 - squared / 2,
  },
  vectors: {
    ...SCORE_IS_SIMILARITY,
    metric: "dot",
    centres: UNIT_MEANS,
    encode: (values, count, dimensions, blank) => ({
      count,
      dimensions,
      values: unitVectors(values, dimensions, blank),
    }),
    bytesPerRow: (columns) => 4 * columns,
    kernel: ({ dimensions, values }) => sumOverAxes(dimensions, (i, j) => values[i] * values[j]),
  },
};
