/** Hamming similarity: the fraction of the features in which two rows agree. A feature may be a number or text. */

import type { Floats } from "../../../input/numpy/header.ts";
import { mix } from "../../../shared/random.ts";
import { SCORE_IS_SIMILARITY, sumOverAxes, wordsOf } from "../base/comparisons.ts";
import type { SimilarityDefinition } from "../base/similarity.ts";

export const hamming: SimilarityDefinition<"hamming"> = {
  type: "hamming",
  scale: null,
  takesUnits: false,
  fixedColumns: null,
  positiveSemidefinite: true,
  needsDiameter: false,
  plot: null,
  range: null,
  read: (table, features) => table.categories(features),
  points: null,
  vectors: {
    ...SCORE_IS_SIMILARITY,
    metric: "agreements",
    encode: (values, count, dimensions) => ({ count, dimensions, values: codesOf(values) }),
    bytesPerRow: (columns) => 4 * columns,
    kernel(vectors) {
      const words = wordsOf(vectors);
      const same = sumOverAxes(vectors.dimensions, (i, j) => Number(words[i] === words[j]));
      return (a, b) => same(a, b) / vectors.dimensions;
    },
  },
};

/** Hashes each number to 32 bits. Whole numbers up to a million never collide, and other numbers very rarely do. */
function codesOf(values: Floats): Float32Array {
  const words = new Uint32Array(Float64Array.from(values, (value) => value + 0).buffer); // adding 0 turns −0 into 0
  return new Float32Array(
    new Uint32Array(values.length).map((_, at) => mix(words[2 * at]) ^ words[2 * at + 1]).buffer,
  );
}
