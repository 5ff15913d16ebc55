/**
 * Meets minimums under several matroids, by exchanging picks along the augmenting paths of matroid intersection. With
 * one quota tree and one other matroid, this finds a solution whenever there is one. With more, the problem is NP-hard.
 */

import type { Oracle } from "../../oracles/base/oracle.ts";
import { indexes } from "../../shared/arrays.ts";
import { countsOf, type QuotaCounts, type QuotaTree } from "../base/quota-tree.ts";
import { type Constraints, keepFeasible, openFeasible, treesWithMinimums } from "./constraints.ts";
import { GroupCounts } from "./swaps.ts";

export const highestWorthFirst =
  (worth: Float64Array) =>
  (a: number, b: number): number =>
    worth[b] - worth[a] || a - b;

const lowestWorthFirst =
  (worth: Float64Array) =>
  (a: number, b: number): number =>
    worth[a] - worth[b] || a - b;

interface Search {
  constraints: Constraints;
  tree: QuotaTree;
  /** For each group of the tree, the rows that are directly in it, with the highest `worth` first. */
  rowsOf: number[][];
  worth: Float64Array;
}

const othersThan = (tree: QuotaTree, constraints: Constraints): Constraints => ({
  ...constraints,
  limit: null,
  list: constraints.list.filter((matroid) => matroid !== tree),
});

/** Whether this pick can be removed without leaving any group of the tree below its minimum. */
function isSpare(pick: number, { groupOf }: QuotaTree, counts: QuotaCounts): boolean {
  counts.remove(pick);
  const place = counts.placeIn(groupOf[pick]);
  counts.add(pick);
  return place === "free";
}

/**
 * Swaps spare picks for rows that help to meet a minimum in `tree`. It returns the new picks, or null if no single swap
 * helps. One pass makes many swaps, whereas `withAugmentingPath` goes through the whole table for each one.
 */
export function withSwaps(
  picks: readonly number[],
  { constraints, tree, rowsOf, worth }: Search,
): number[] | null {
  const others = othersThan(tree, constraints);
  const counts = countsOf(tree, picks);
  const guard = new GroupCounts(treesWithMinimums(others), picks);
  const kept = new Set(picks);
  const isWanted = (row: number): boolean => counts.placeIn(tree.groupOf[row]) === "held" && !kept.has(row);
  const wanted = rowsOf.flat().filter(isWanted).sort(highestWorthFirst(worth));
  if (wanted.length === 0) return null;
  const spare = picks.filter((pick) => isSpare(pick, tree, counts)).sort(lowestWorthFirst(worth));
  const staying = openFeasible(
    others,
    picks.filter((pick) => !isSpare(pick, tree, counts)),
  );

  let swaps = 0;
  for (const [place, rows] of openings(staying, spare, wanted, isWanted)) {
    const pick = spare[place];
    const row = isSpare(pick, tree, counts) ? rows.find((row) => guard.keepsMinimums(pick, row)) : undefined;
    if (row === undefined) continue;
    counts.remove(pick);
    counts.add(row);
    guard.swap(pick, row);
    kept.delete(pick);
    kept.add(row);
    spare[place] = row;
    swaps++;
  }
  return swaps > 0 ? [...kept] : null;
}

/**
 * Applies one shortest chain of exchanges that adds a row for a minimum in `tree`. It returns the new picks, or null if
 * it finds no chain.
 */
export function withAugmentingPath(
  picks: readonly number[],
  { constraints, tree, rowsOf, worth }: Search,
): number[] | null {
  const others = othersThan(tree, constraints);
  const counts = countsOf(tree, picks);
  const picked = new Set(picks);
  const guard = new GroupCounts(treesWithMinimums(others), picks);
  /**
   * Each row's predecessor on the path. A row to add replaces the pick before it, and a pick to remove makes room for
   * the row before it.
   */
  const cause = new Map<number, number | undefined>();
  let unreached = indexes(rowsOf.length);
  const wanted = (after?: number): number[] => {
    const groups = new Set(unreached.filter((group) => counts.placeIn(group) === "held"));
    unreached = unreached.filter((group) => !groups.has(group));
    const rows = [...groups].flatMap((group) => rowsOf[group]).filter((row) => !picked.has(row));
    for (const row of rows) cause.set(row, after);
    return rows;
  };
  const exchanged = (last: number): number[] | null => {
    const chain = new Set<number>();
    for (let row: number | undefined = last; row !== undefined; row = cause.get(row)) chain.add(row);
    const next = [...picks.filter((row) => !chain.has(row)), ...[...chain].filter((row) => !picked.has(row))];
    // With several other matroids, exchanges that are each feasible alone may not be feasible together.
    return keepFeasible(constraints, next).length === next.length ? next : null;
  };

  for (let adds = wanted(); adds.length > 0; ) {
    adds.sort(highestWorthFirst(worth));
    const feasible = openFeasible(others, picks);
    for (const row of adds) {
      const next = feasible.measure(row) === 0 && exchanged(row);
      if (next) return next;
    }
    const open = picks.filter((row) => !cause.has(row)).sort(lowestWorthFirst(worth));
    const staying = openFeasible(
      others,
      picks.filter((row) => cause.has(row)),
    );
    const further: number[][] = [];
    for (const [place, rows] of openings(staying, open, adds)) {
      const pick = open[place];
      const row = rows.find((row) => guard.keepsMinimums(pick, row));
      if (row === undefined) continue;
      cause.set(pick, row);
      counts.remove(pick);
      const next = counts.placeIn(tree.groupOf[pick]) === "free" && exchanged(pick);
      if (next) return next;
      further.push(wanted(pick));
      counts.add(pick);
    }
    adds = further.flat();
  }
  return null;
}

/**
 * Yields the index of each pick whose removal would allow some of `rows`, together with those rows. `feasible` holds
 * all the other picks. The caller may put one of the rows at that index, and later results then take it into account.
 */
function openings(
  feasible: Oracle,
  picks: readonly number[],
  rows: readonly number[],
  isWanted: (row: number) => boolean = () => true,
): Iterable<[number, number[]]> {
  function* among(from: number, to: number, open: readonly number[]): Generator<[number, number[]]> {
    const allowed = open.filter((row) => isWanted(row) && feasible.measure(row) === 0);
    if (allowed.length === 0 || from === to) return;
    if (to - from === 1) return yield [from, allowed];
    const middle = (from + to) >>> 1;
    const halves = [
      [from, middle],
      [middle, to],
    ];
    for (const [tried, held] of [halves, halves.toReversed()]) {
      const holding = picks.slice(...held);
      for (const row of holding) feasible.push(row);
      yield* among(tried[0], tried[1], allowed);
      for (const _ of holding) feasible.pop();
    }
  }
  return among(0, picks.length, rows);
}
