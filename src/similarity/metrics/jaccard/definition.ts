/** Jaccard similarity: the features that both rows have, over those that either has. A feature is present if it is above 0. */

import type { Floats } from "../../../input/numpy/header.ts";

import { allRows, countBits } from "../../../shared/arrays.ts";
import type { Range } from "../../../table/errors.ts";
import { type CentreSums, eachMember, wordsIn } from "../base/centres.ts";
import { SCORE_IS_SIMILARITY, sumOverAxes } from "../base/comparisons.ts";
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
  extent: null,
  distance: null,
  plot: "scatter",
  range: RANGE,
  read: (table, features) => table.features(features, RANGE),
  points: null,
  vectors: {
    ...SCORE_IS_SIMILARITY,
    metric: "overlaps",
    centres: commonestBits,
    encode: writeBits,
    inShorts: null,
    bytesPerRow: (columns) => 4 * wordsPerRow(columns),
    kernel(vectors) {
      const words = wordsIn(vectors.values);
      const both = sumOverAxes(vectors.dimensions, (i, j) => countBits(words[i] & words[j]));
      const either = sumOverAxes(vectors.dimensions, (i, j) => countBits(words[i] | words[j]));
      return (a, b) => both(a, b) / Math.max(1, either(a, b));
    },
  },
};

/** Packs each row into bits, with a 1 for each feature that is present. */
function writeBits(values: Floats, columns: number, into: Float32Array, blank: number[]): void {
  const [dimensions, words] = [wordsPerRow(columns), wordsIn(into)];
  for (let row = 0; row * columns < values.length; row++) {
    const ofRow = words.subarray(row * dimensions, (row + 1) * dimensions);
    for (let column = 0; column < columns; column++)
      if (values[row * columns + column] !== 0) ofRow[column >>> 5] |= 1 << (column & 31);
    if (!ofRow.some(Boolean)) blank.push(row);
  }
}

/**
 * A centre has its members' commonest features. It takes as many as maximise the expected overlap with a member, over
 * the expected union.
 */
function commonestBits(centreCount: number, dimensions: number): CentreSums {
  const width = 32 * dimensions;
  const counts = new Float64Array(centreCount * width);

  return {
    add: eachMember(centreCount, dimensions, (centre, words, at, weight) => {
      for (let word = 0; word < dimensions; word++)
        for (let left = words[at + word]; left !== 0; left &= left - 1)
          counts[centre * width + 32 * word + 31 - Math.clz32(left & -left)] += weight;
    }),
    write(centre, into, at, total) {
      const shares = counts.subarray(centre * width, (centre + 1) * width).map((count) => count / total);
      const words = wordsIn(into).fill(0, at, at + dimensions);
      let [overlap, union] = [0, shares.reduce((all, share) => all + share, 0)];
      for (const bit of allRows(width).sort((a, b) => shares[b] - shares[a] || a - b)) {
        if (shares[bit] * union <= overlap * (1 - shares[bit])) break;
        words[at + (bit >>> 5)] |= 1 << (bit & 31);
        overlap += shares[bit];
        union += 1 - shares[bit];
      }
    },
  };
}
