/** Jaccard similarity: the features that both rows have, over those that either has. A feature is present if it is above 0. */

import type { Floats } from "../../../input/numpy/header.ts";
import type { Vectors } from "../../../kernels/vectors.ts";
import { countBits } from "../../../shared/arrays.ts";
import type { Range } from "../../../table/errors.ts";
import { SCORE_IS_SIMILARITY, sumOverAxes, wordsOf } from "../base/comparisons.ts";
import type { SimilarityDefinition } from "../base/similarity.ts";

const RANGE: Range = {
  min: 0,
  max: Infinity,
  rule: "under jaccard a feature is 0 if absent, and above 0 if present",
};

const wordsPerRow = (columns: number): number => Math.ceil(columns / 32);

export const jaccard: SimilarityDefinition<"jaccard"> = {
  type: "jaccard",
  scale: null,
  takesUnits: false,
  fixedColumns: null,
  positiveSemidefinite: true,
  needsDiameter: false,
  plot: "scatter",
  range: RANGE,
  read: (table, features) => table.features(features, RANGE),
  points: null,
  vectors: {
    ...SCORE_IS_SIMILARITY,
    metric: "overlaps",
    encode: bitsOf,
    bytesPerRow: (columns) => 4 * wordsPerRow(columns),
    kernel(vectors) {
      const words = wordsOf(vectors);
      const both = sumOverAxes(vectors.dimensions, (i, j) => countBits(words[i] & words[j]));
      const either = sumOverAxes(vectors.dimensions, (i, j) => countBits(words[i] | words[j]));
      return (a, b) => both(a, b) / Math.max(1, either(a, b));
    },
  },
};

/** Packs each row into bits, with a 1 for each feature that is present. */
function bitsOf(values: Floats, count: number, columns: number, blank: number[]): Vectors {
  const dimensions = wordsPerRow(columns);
  const words = new Uint32Array(count * dimensions);
  for (let row = 0; row < count; row++) {
    const ofRow = words.subarray(row * dimensions, (row + 1) * dimensions);
    for (let column = 0; column < columns; column++)
      if (values[row * columns + column] !== 0) ofRow[column >>> 5] |= 1 << (column & 31);
    if (!ofRow.some(Boolean)) blank.push(row);
  }
  return { count, dimensions, values: new Float32Array(words.buffer) };
}
