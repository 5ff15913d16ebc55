/**
 * Calibrates and measures an approximate search, with a few test rows whose true neighbours are found exactly. Half of
 * the test rows decide how far the search looks. The other half are held out, and measure its recall.
 */

import type { TopRows } from "../../kernels/top-search.ts";
import { type Ref, readInOrder, type Store } from "../../shared/storage/store.ts";
import { type KMeansCells, probe } from "./k-means-cells.ts";

export const TEST_ROWS = 512;

/** For each test row, its best candidates in descending order of score, and their cells. */
export interface Truth extends TopRows {
  cells: Uint32Array;
}

/** What was learnt from one chunk of the table, or from several. */
export interface Evidence {
  truth: Truth;
  /** The number of rows in each cell. */
  sizes: Uint32Array;
}

/** A held-out test row. `bar` is the score of its worst true neighbour. */
export interface Check {
  row: number;
  bar: number;
}

/** Merges the evidence from all the chunks, which must be given in order. */
export async function joinEvidence(chunks: readonly Ref<Evidence>[], store: Store): Promise<Evidence> {
  let all: Evidence | undefined;
  for await (const next of readInOrder(store, chunks)) {
    const sizes = all?.sizes.map((size, cell) => size + next.sizes[cell]);
    all = all && sizes ? { truth: merged(all.truth, next.truth), sizes } : next;
  }
  return all as Evidence;
}

/** Merges two lists of best candidates. Ties go to `earlier`, which has the lower row numbers. */
function merged(earlier: Truth, later: Truth): Truth {
  const { size, rows, scores, cells } = earlier;
  const both = { size, rows: rows.slice(), scores: scores.slice(), cells: cells.slice() };
  for (let start = 0; start < rows.length; start += size) {
    for (let to = start, a = start, b = start; to < start + size; to++) {
      const from = scores[a] >= later.scores[b] ? earlier : later;
      const at = from === earlier ? a++ : b++;
      both.rows[to] = from.rows[at];
      both.scores[to] = from.scores[at];
      both.cells[to] = from.cells[at];
    }
  }
  return both;
}

const worstTrueScore = ({ size, scores }: Truth, test: number): number => scores[(test + 1) * size - 1];

/**
 * How many rows each row must search to reach `recall`. `ranked` lists all the centres for each test row, nearest
 * first.
 */
export function budgetFor(
  cells: KMeansCells,
  { truth, sizes }: Evidence,
  testRows: readonly number[],
  ranked: TopRows,
  recall: number,
): number {
  const needs: number[] = [];
  const reachedAt = new Uint32Array(sizes.length);
  for (let test = 0; test < testRows.length; test += 2) {
    const centres = ranked.rows.subarray(test * ranked.size, (test + 1) * ranked.size);
    probe(cells, sizes, centres, testRows[test], Infinity, (cell, before) => {
      reachedAt[cell] = before + 1;
    });
    // Skip a neighbour that ties with the worst one, because a copy of it in a nearer cell would do as well.
    for (let at = test * truth.size; at < (test + 1) * truth.size; at++)
      if (truth.scores[at] > worstTrueScore(truth, test)) needs.push(reachedAt[truth.cells[at]]);
  }
  return new Uint32Array(needs).sort()[Math.floor(recall * needs.length)] ?? 0;
}

export function checksFor({ truth }: Evidence, testRows: readonly number[]): Check[] {
  return testRows.flatMap((row, test) => (test % 2 === 1 ? [{ row, bar: worstTrueScore(truth, test) }] : []));
}

/** How many true neighbours the search found, for the held-out rows that are among `rows`. */
export function hitsAmong(checks: readonly Check[], rows: Uint32Array, { size, scores }: TopRows): number {
  const thresholds = new Map(checks.map(({ row, bar: threshold }) => [row, threshold]));
  let hits = 0;
  rows.forEach((row, term) => {
    const threshold = thresholds.get(row);
    if (threshold !== undefined)
      hits += scores.subarray(term * size, (term + 1) * size).filter((score) => score >= threshold).length;
  });
  return hits;
}
