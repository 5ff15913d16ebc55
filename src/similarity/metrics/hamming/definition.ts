/** Hamming similarity: the fraction of the features in which two rows agree. A feature may be a number or text. */

import type { Floats } from "../../../input/numpy/header.ts";
import { mix } from "../../../shared/random.ts";
import { type CentreSums, eachMember, wordsIn } from "../base/centres.ts";
import { SCORE_IS_SIMILARITY, sumOverAxes } from "../base/comparisons.ts";
import type { SimilarityDefinition } from "../base/similarity.ts";

export const hamming: SimilarityDefinition<"hamming"> = {
  type: "hamming",
  scale: null,
  takesUnits: false,
  fixedColumns: null,
  positiveSemidefinite: true,
  extent: null,
  distance: null,
  plot: null,
  range: null,
  read: (table, features) => table.categories(features),
  points: null,
  vectors: {
    ...SCORE_IS_SIMILARITY,
    metric: "agreements",
    centres: modes,
    encode: (values, _, into) => wordsIn(into).set(codesOf(values)),
    inShorts: null,
    bytesPerRow: (columns) => 4 * columns,
    kernel(vectors) {
      const words = wordsIn(vectors.values);
      const same = sumOverAxes(vectors.dimensions, (i, j) => Number(words[i] === words[j]));
      return (a, b) => same(a, b) / vectors.dimensions;
    },
  },
};

/** Hashes each number to 32 bits. Whole numbers up to a million never collide, and other numbers very rarely do. */
function codesOf(values: Floats): Uint32Array {
  const words = new Uint32Array(Float64Array.from(values, (value) => value + 0).buffer); // adding 0 turns −0 into 0
  return new Uint32Array(values.length).map((_, at) => mix(words[2 * at]) ^ words[2 * at + 1]);
}

/** A centre has the commonest code in each column, as in k-modes. */
function modes(centreCount: number, dimensions: number): CentreSums {
  const counts = new Array<Map<number, number>>(centreCount * dimensions);

  return {
    add: eachMember(centreCount, dimensions, (centre, codes, at, weight) => {
      for (let cell = centre * dimensions, end = cell + dimensions; cell < end; cell++, at++) {
        counts[cell] ??= new Map();
        counts[cell].set(codes[at], (counts[cell].get(codes[at]) ?? 0) + weight);
      }
    }),
    write(centre, into, at) {
      const codes = wordsIn(into);
      for (let axis = 0; axis < dimensions; axis++)
        [codes[at + axis]] = [...counts[centre * dimensions + axis]].reduce((a, b) => (b[1] > a[1] ? b : a));
    },
  };
}
