/**
 * Completes a feasible set so that it meets every minimum. Under one matroid, adding rows is always enough. Under
 * several, other picks may have to make way, along the augmenting paths of matroid intersection. Those find a way
 * whenever there is one if the tree faces a single other matroid. Beyond that the problem is NP-hard, and they may not.
 */
import { allRows, binned, indexes, joined } from "../arrays.ts";
import type { Oracle } from "../oracle.ts";
import { formatNumber, listed } from "../wording.ts";
import { backtrack, type Searched } from "./backtrack.ts";
import { hasMinimums, picksByGroup, QuotaCounts, type QuotaTree, ROOT } from "./quotas.ts";
import { keepFeasible, openFeasible, type Rules } from "./rules.ts";

export interface Shortfall {
  name: string;
  picks: number;
  min: number;
}

export const treesWithMinimums = ({ list }: Rules): QuotaTree[] =>
  list.filter((rule): rule is QuotaTree => rule.type === "quotas" && hasMinimums(rule));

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

const mostWorthFirst =
  (worth: Float64Array) =>
  (a: number, b: number): number =>
    worth[b] - worth[a] || a - b;

function countsOf(tree: QuotaTree, picks: Iterable<number>): QuotaCounts {
  const counts = new QuotaCounts(tree);
  for (const row of picks) counts.add(row);
  return counts;
}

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
    const counts = countsOf(tree, picks);
    const feasible = openFeasible(rules, picks);
    for (const row of byWorth) {
      if (counts.placeIn(tree.groupOf[row]) !== "held" || feasible.measure(row) > 0) continue;
      counts.add(row);
      feasible.push(row);
      picks.push(row);
    }
    const rowsOf = binned(byWorth.length, tree.parent.length, (i) => tree.groupOf[byWorth[i]]).map((places) =>
      places.map((i) => byWorth[i]),
    );
    for (let next: number[] | null = picks; next; next = augmented(picks, { rules, tree, rowsOf, worth }))
      picks = next;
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
    const afresh = firstSolution(rules, by);
    if (typeof afresh !== "string") return joined(Uint32Array, [keepFeasible(rules, picks, afresh), afresh]);
  }
  return nearest;
}

interface Search {
  rules: Rules;
  tree: QuotaTree;
  /** For each group of the tree, its own rows, the most worth first. */
  rowsOf: number[][];
  worth: Float64Array;
}

/** The picks after one shortest chain of exchanges that fills a place held in `tree`, or null if it finds none. */
function augmented(picks: readonly number[], { rules, tree, rowsOf, worth }: Search): number[] | null {
  const others = { ...rules, limit: null, list: rules.list.filter((rule) => rule !== tree) };
  const counts = countsOf(tree, picks);
  const picked = new Set(picks);
  const losesNoMinimum = minimumsGuard(others, picks);
  /** For a row to add, the pick whose going calls for it. For a pick to take out, the row that it makes way for. */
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
    // Against several matroids, exchanges that each hold alone may not hold together.
    return keepFeasible(rules, next).length === next.length ? next : null;
  };

  for (let adds = wanted(); adds.length > 0; ) {
    adds.sort(mostWorthFirst(worth));
    const feasible = openFeasible(others, picks);
    for (const row of adds) {
      const next = feasible.measure(row) === 0 && exchanged(row);
      if (next) return next;
    }
    const open = picks.filter((row) => !cause.has(row)).sort((a, b) => worth[a] - worth[b] || a - b);
    const staying = openFeasible(
      others,
      picks.filter((row) => cause.has(row)),
    );
    const further: number[][] = [];
    for (const [pick, rows] of waysMade(staying, open, adds)) {
      const row = rows.find((row) => losesNoMinimum(pick, row));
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

/** Each of `picks` in turn whose going would let some of `rows` in, with those rows. `feasible` holds the other picks. */
function* waysMade(
  feasible: Oracle,
  picks: readonly number[],
  rows: readonly number[],
): Generator<[number, number[]]> {
  const allowed = rows.filter((row) => feasible.measure(row) === 0);
  if (allowed.length === 0 || picks.length === 0) return;
  if (picks.length === 1) return yield [picks[0], allowed];
  const halves = [picks.slice(0, picks.length >>> 1), picks.slice(picks.length >>> 1)];
  for (const [tried, held] of [halves, halves.toReversed()]) {
    for (const row of held) feasible.push(row);
    yield* waysMade(feasible, tried, allowed);
    for (const _ of held) feasible.pop();
  }
}

/** Whether exchanging a pick for a row leaves each group that loses by it at its minimum or above. */
function minimumsGuard(rules: Rules, picks: readonly number[]): (pick: number, row: number) => boolean {
  const trees = treesWithMinimums(rules).map((tree) => ({ ...tree, counts: picksByGroup(tree, picks) }));
  return (pick, row) =>
    trees.every(({ groupOf, parent, min, counts }) => {
      let gains = groupOf[row];
      for (let loses = groupOf[pick]; loses !== ROOT; loses = parent[loses]) {
        while (gains > loses) gains = parent[gains];
        if (gains === loses) break;
        if (counts[loses] <= min[loses]) return false;
      }
      return true;
    });
}
