/** Cosine similarity: a·b / (|a| |b|), where a negative value counts as 0. A row of zeros is similar to nothing. */

import { SHORT_UNIT, shortsIn } from "../../../kernels/base/vectors.ts";
import { SHORT_UNIT_MEANS, UNIT_MEANS } from "../base/centres.ts";
import { SCORE_IS_SIMILARITY, sumOverAxes } from "../base/comparisons.ts";
import type { SimilarityDefinition, VectorComparison } from "../base/similarity.ts";
import { onUnitSphere, writeUnitVectors } from "./unit-vectors.ts";

const inShorts: VectorComparison = {
  ...SCORE_IS_SIMILARITY,
  metric: "short",
  centres: SHORT_UNIT_MEANS,
  encode: (values, columns, into, blank) => writeUnitVectors(values, columns, shortsIn(into), blank),
  bytesPerRow: (columns) => 4 * Math.ceil(columns / 2),
  kernel({ dimensions, values }) {
    const shorts = shortsIn(values);
    return sumOverAxes(2 * dimensions, (i, j) => (shorts[i] / SHORT_UNIT) * (shorts[j] / SHORT_UNIT));
  },
  inShorts: null,
};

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
    encode: writeUnitVectors,
    inShorts,
    bytesPerRow: (columns) => 4 * columns,
    kernel: ({ dimensions, values }) => sumOverAxes(dimensions, (i, j) => values[i] * values[j]),
  },
};
