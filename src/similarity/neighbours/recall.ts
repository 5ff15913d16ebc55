/**
 * The true neighbours of a few test rows, found exactly. Half of these rows set how far the approximate search looks,
 * and the other half, which had no say in that, measure its recall.
 */

import type { TopRows } from "../../kernels/top-search.ts";
import { type Ref, readInOrder, type Store } from "../../shared/storage/store.ts";
import { type KMeansCells, probe } from "./k-means-cells.ts";

export const TEST_ROWS = 512;

/** For each test row, its best candidates in falling order, and their cells. */
export interface Truth extends TopRows {
  cells: Uint32Array;
}

/** What one piece of the table shows. */
export interface Evidence {
  truth: Truth;
  /** Its rows in each cell. */
  sizes: Uint32Array;
}

/** A test row that measures recall, and the score of its last true neighbour. */
export interface Check {
  row: number;
  bar: number;
}

/** Of all the pieces, which must come in order. */
export async function joinEvidence(chunks: readonly Ref<Evidence>[], store: Store): Promise<Evidence> {
  let all: Evidence | undefined;
  for await (const next of readInOrder(store, chunks)) {
    const sizes = all?.sizes.map((size, cell) => size + next.sizes[cell]);
    all = all && sizes ? { truth: merged(all.truth, next.truth), sizes } : next;
  }
  return all as Evidence;
}

/** Ties go to `earlier`, which has the earlier rows. */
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

const minGainOf = ({ size, scores }: Truth, test: number): number => scores[(test + 1) * size - 1];

/** How many rows each row must look at for a recall. `ranked` has every centre for each test row. */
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
    // One that ties with the last could be replaced by a copy of it in a nearer cell.
    for (let at = test * truth.size; at < (test + 1) * truth.size; at++)
      if (truth.scores[at] > minGainOf(truth, test)) needs.push(reachedAt[truth.cells[at]]);
  }
  return new Uint32Array(needs).sort()[Math.floor(recall * needs.length)] ?? 0;
}

export function checksFor({ truth }: Evidence, testRows: readonly number[]): Check[] {
  return testRows.flatMap((row, test) => (test % 2 === 1 ? [{ row, bar: minGainOf(truth, test) }] : []));
}

/** How many true neighbours were found for those of the checked rows that are among `rows`. */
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
