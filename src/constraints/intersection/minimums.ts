/** Completes a feasible set so that it meets every minimum. Under one matroid, adding rows is always enough. */

import { allRows, concat, groupPositions } from "../../shared/arrays.ts";
import { formatNumber, listed } from "../../shared/wording.ts";
import { countsOf, picksByGroup } from "../base/quota-tree.ts";
import { backtrack, type Searched } from "./backtrack.ts";
import { type Constraints, keepFeasible, openFeasible, treesWithMinimums } from "./constraints.ts";
import { highestWorthFirst, withAugmentingPath, withSwaps } from "./exchanges.ts";

export interface Shortfall {
  name: string;
  picks: number;
  min: number;
}

export function shortfallsOf(constraints: Constraints, picks: Iterable<number>): Shortfall[] {
  return treesWithMinimums(constraints).flatMap((tree) => {
    const counts = picksByGroup(tree, picks);
    return tree.names.flatMap((name, group) =>
      counts[group] < tree.min[group] ? { name, picks: counts[group], min: tree.min[group] } : [],
    );
  });
}

export const describeShortfalls = (shortfalls: readonly Shortfall[]): string =>
  listed(
    shortfalls.map(({ name, picks, min }) => `${name} has ${formatNumber(picks)} of ${formatNumber(min)}`),
  );

/** The rows that would bring some group nearer to its minimum. */
export function wantedRows(constraints: Constraints, picks: Uint32Array): Uint32Array {
  const picked = new Set(picks);
  const trees = treesWithMinimums(constraints).map((tree) => ({ ...tree, counts: countsOf(tree, picks) }));
  return allRows(constraints.rowCount).filter(
    (row) => !picked.has(row) && trees.some(({ groupOf, counts }) => counts.placeIn(groupOf[row]) === "held"),
  );
}

/**
 * Gets as close to every minimum as it can. The picks that stay keep their order, and new rows follow them. It prefers
 * to add rows of high `worth`, and to remove rows of low `worth`.
 */
export function meetMinimums(
  constraints: Constraints,
  given: Iterable<number>,
  worth: Float64Array = new Float64Array(constraints.rowCount),
): Uint32Array {
  const byWorth = allRows(constraints.rowCount).sort(highestWorthFirst(worth));
  let picks = [...given];
  for (const tree of treesWithMinimums(constraints)) {
    const rowsOf = groupPositions(byWorth.length, tree.parent.length, (i) => tree.groupOf[byWorth[i]]).map(
      (places) => places.map((i) => byWorth[i]),
    );
    const search = { constraints, tree, rowsOf, worth };
    for (
      let next: number[] | null = picks;
      next;
      next = withSwaps(picks, search) ?? withAugmentingPath(picks, search)
    ) {
      picks = next;
      const counts = countsOf(tree, picks);
      const feasible = openFeasible(constraints, picks);
      for (const row of byWorth) {
        if (counts.placeIn(tree.groupOf[row]) !== "held" || feasible.measure(row) > 0) continue;
        counts.add(row);
        feasible.push(row);
        picks.push(row);
      }
    }
  }
  return new Uint32Array(picks);
}

/** Searches from the empty set for any set that meets every minimum. */
export function firstSolution(
  constraints: Constraints,
  worth: Float64Array = new Float64Array(constraints.rowCount),
): Searched {
  const found = meetMinimums(constraints, [], worth);
  if (shortfallsOf(constraints, found).length === 0) return found;
  return backtrack(
    constraints,
    treesWithMinimums(constraints),
    wantedRows(constraints, new Uint32Array(0)).sort(highestWorthFirst(worth)),
  );
}

/**
 * Tries `meetMinimums`. If that fails, it finds a solution from the empty set, and then adds back the picks that still
 * fit.
 */
export function completeMinimums(
  constraints: Constraints,
  picks: Uint32Array,
  worth?: Float64Array,
): Uint32Array {
  const nearest = meetMinimums(constraints, picks, worth);
  if (shortfallsOf(constraints, nearest).length === 0) return nearest;
  // The second try repeats the search from before the first round, so it cannot fail if that one succeeded.
  for (const by of [worth, undefined]) {
    const afresh = constraints.reserve && !by ? constraints.reserve.rows : firstSolution(constraints, by);
    if (typeof afresh !== "string")
      return concat(Uint32Array, [keepFeasible(constraints, picks, afresh), afresh]);
  }
  return nearest;
}
