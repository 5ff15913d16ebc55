/** Rows that are sparse vectors, such as the words of a text, and how two of them are compared. */

import type { Visit } from "../../kernels/base/interface.ts";
import { rowsFrom, sum } from "../../shared/arrays.ts";
import type { Ref, Store } from "../../shared/storage/store.ts";

/** Row r has the entries from `starts[r]` up to `starts[r + 1]`. A "word" is any column of a sparse matrix. */
export interface SparseVectors {
  starts: Uint32Array;
  words: Uint32Array;
  values: Float32Array;
}

/**
 * The similarity of two rows is the dot product of their vectors, plus `columnShare` × max(0, 1 − d), where d is the
 * distance between their `columns`. A vector's squared length is 1 − `columnShare`, or 0.
 */
export interface SparseBlock extends SparseVectors {
  weights: Float64Array;
  /** `width` numbers for each row. The width is 0 if there are no other features. */
  columns: Float64Array;
  width: number;
  columnShare: number;
}

export type Run<Rows> = { block: Rows; positions: ArrayLike<number> };

/** Ranges of rows in stored blocks, as `overlapping` gives them. */
export type Slices<Rows> = { content: Ref<Rows>; from: number; to: number }[];

export const readSlices = <Rows>(slices: Slices<Rows>, store: Store): Promise<Run<Rows>[]> =>
  Promise.all(
    slices.map(async ({ content, from, to }) => ({
      block: await store.get(content),
      positions: rowsFrom(from, to - from),
    })),
  );

/** Copies the rows of each run into one set of vectors, in order. */
export function gatherVectors(runs: readonly Run<SparseVectors>[]): SparseVectors {
  const starts = new Uint32Array(sum(runs.map(({ positions }) => positions.length)) + 1);
  const each = (visit: (block: SparseVectors, from: number, to: number, row: number) => void): void => {
    let row = 0;
    for (const { block, positions } of runs)
      for (let i = 0; i < positions.length; i++)
        visit(block, block.starts[positions[i]], block.starts[positions[i] + 1], row++);
  };
  each((_, from, to, row) => {
    starts[row + 1] = starts[row] + to - from;
  });
  const count = starts[starts.length - 1];
  const [words, values] = [new Uint32Array(count), new Float32Array(count)];
  each((block, from, to, row) => {
    words.set(block.words.subarray(from, to), starts[row]);
    values.set(block.values.subarray(from, to), starts[row]);
  });
  return { starts, words, values };
}

export function gatherRows(runs: readonly Run<SparseBlock>[]): SparseBlock {
  const vectors = gatherVectors(runs);
  const [{ width, columnShare }, count] = [runs[0].block, vectors.starts.length - 1];
  const [weights, columns] = [new Float64Array(count), new Float64Array(count * width)];
  let row = 0;
  for (const { block, positions } of runs)
    for (let i = 0; i < positions.length; i++, row++) {
      weights[row] = block.weights[positions[i]];
      if (width > 0)
        columns.set(block.columns.subarray(positions[i] * width, (positions[i] + 1) * width), row * width);
    }
  return { ...vectors, weights, columns, width, columnShare };
}

/** An inverted index: the same entries grouped by word. Its `words` are the rows that have that word, in ascending order. */
export function inverted({ starts, words, values }: SparseVectors): SparseVectors {
  const next = new Uint32Array(words.reduce((most, word) => Math.max(most, word), 0) + 2);
  for (let at = 0; at < words.length; at++) next[words[at] + 1]++;
  for (let word = 1; word < next.length; word++) next[word] += next[word - 1];
  const index = {
    starts: next.slice(),
    words: new Uint32Array(words.length),
    values: new Float32Array(words.length),
  };
  for (let row = 0; row + 1 < starts.length; row++)
    for (let at = starts[row]; at < starts[row + 1]; at++) {
      const to = next[words[at]]++;
      index.words[to] = row;
      index.values[to] = values[at];
    }
  return index;
}

/** The part of the similarity of two rows that their other columns give. */
export function columnScore(a: SparseBlock, row: number, { columns }: SparseBlock, other: number): number {
  const { width, columns: own } = a;
  let squared = 0;
  for (let i = row * width, j = other * width, end = i + width; i < end; i++, j++)
    squared += (own[i] - columns[j]) * (own[i] - columns[j]);
  return squared < 1 ? a.columnShare * (1 - Math.sqrt(squared)) : 0;
}

/** Visits each pair whose score is above the term's threshold. A term meets the others in their order. */
export function scanSparse(
  terms: SparseBlock,
  others: SparseBlock,
  thresholds: Float64Array,
  visit: Visit,
): void {
  const { starts, words: rows, values } = inverted(others);
  const scores = new Float64Array(others.weights.length);
  for (let term = 0; term < thresholds.length; term++) {
    if (thresholds[term] === Infinity) continue;
    scores.fill(0);
    for (let at = terms.starts[term]; at < terms.starts[term + 1]; at++) {
      const [word, value] = [terms.words[at], terms.values[at]];
      if (word + 1 >= starts.length) continue;
      for (let entry = starts[word], end = starts[word + 1]; entry < end; entry++)
        scores[rows[entry]] += value * values[entry];
    }
    for (let other = 0; other < scores.length; other++) {
      if (scores[other] + terms.columnShare <= thresholds[term]) continue;
      const score = terms.width > 0 ? scores[other] + columnScore(terms, term, others, other) : scores[other];
      if (score > thresholds[term]) visit(term, other, score);
    }
  }
}
