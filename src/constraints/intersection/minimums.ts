/** Completes a feasible set so that it meets every minimum. Under one matroid, adding rows is always enough. */
import { allRows, binned, joined } from "../../shared/arrays.ts";
import { formatNumber, listed } from "../../shared/wording.ts";
import { countsOf, picksByGroup } from "../base/quota-tree.ts";
import { backtrack, type Searched } from "./backtrack.ts";
import { keepFeasible, openFeasible, type Rules, treesWithMinimums } from "./constraints.ts";
import { augmented, mostWorthFirst, swapped } from "./exchanges.ts";

export interface Shortfall {
  name: string;
  picks: number;
  min: number;
}

export function shortfallsOf(rules: Rules, picks: Iterable<number>): Shortfall[] {
  return treesWithMinimums(rules).flatMap((tree) => {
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
export function wantedRows(rules: Rules, picks: Uint32Array): Uint32Array {
  const picked = new Set(picks);
  const trees = treesWithMinimums(rules).map((tree) => ({ ...tree, counts: countsOf(tree, picks) }));
  return allRows(rules.rowCount).filter(
    (row) => !picked.has(row) && trees.some(({ groupOf, counts }) => counts.placeIn(groupOf[row]) === "held"),
  );
}

/**
 * As near to every minimum as it can get. The picks that stay keep their order, and new ones follow.
 * It would rather add a row of high `worth`, and take out one of low.
 */
export function meetMinimums(
  rules: Rules,
  given: Iterable<number>,
  worth: Float64Array = new Float64Array(rules.rowCount),
): Uint32Array {
  const byWorth = allRows(rules.rowCount).sort(mostWorthFirst(worth));
  let picks = [...given];
  for (const tree of treesWithMinimums(rules)) {
    const rowsOf = binned(byWorth.length, tree.parent.length, (i) => tree.groupOf[byWorth[i]]).map((places) =>
      places.map((i) => byWorth[i]),
    );
    const search = { rules, tree, rowsOf, worth };
    for (let next: number[] | null = picks; next; next = swapped(picks, search) ?? augmented(picks, search)) {
      picks = next;
      const counts = countsOf(tree, picks);
      const feasible = openFeasible(rules, picks);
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

/** Some set that meets every minimum, found from nothing. */
export function firstSolution(
  rules: Rules,
  worth: Float64Array = new Float64Array(rules.rowCount),
): Searched {
  const found = meetMinimums(rules, [], worth);
  if (shortfallsOf(rules, found).length === 0) return found;
  return backtrack(
    rules,
    treesWithMinimums(rules),
    wantedRows(rules, new Uint32Array(0)).sort(mostWorthFirst(worth)),
  );
}

/** `meetMinimums`, but if it is stuck it starts again from nothing, and then takes back the picks that still fit. */
export function completed(rules: Rules, picks: Uint32Array, worth?: Float64Array): Uint32Array {
  const nearest = meetMinimums(rules, picks, worth);
  if (shortfallsOf(rules, nearest).length === 0) return nearest;
  // The second try repeats the search that was made before the run began, so a run that passed that cannot fail here.
  for (const by of [worth, undefined]) {
    const afresh = rules.reserve && !by ? rules.reserve.rows : firstSolution(rules, by);
    if (typeof afresh !== "string") return joined(Uint32Array, [keepFeasible(rules, picks, afresh), afresh]);
  }
  return nearest;
}
