/** Looks for sets on which a constraint breaks the matroid axioms. */

import type { MatroidKind } from "../../constraints/base/matroid.ts";
import { kindOf, type Matroid } from "../../constraints/index.ts";
import { type Constraints, keepFeasible } from "../../constraints/intersection/constraints.ts";
import { allRows, indexes } from "../../shared/arrays.ts";
import { Dice, type Effort, type Exhibit, type Finding, shrink } from "./search.ts";

const AXIOMS = ["empty set", "subsets", "exchange"] as const;
/** The most rows in one trial's pool. A trial tests a few sets for each row of its pool. */
const MAX_POOL = 1000;

type Test = (rows: readonly number[]) => boolean;

/**
 * Tests only the constraints that may fail to be matroids. Quotas, forests and matchings are correct by construction.
 */
export async function checkMatroids(constraints: Constraints, effort: Effort): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const matroid of constraints.list) {
    const { unproven } = kindOf(matroid);
    if (unproven) findings.push(...(await checkOne(matroid, unproven, constraints, effort)));
  }
  return findings;
}

async function checkOne(
  matroid: Matroid,
  unproven: NonNullable<MatroidKind<Matroid>["unproven"]>,
  { rowCount, maxPicks }: Constraints,
  { trials, seed }: Effort,
): Promise<Finding[]> {
  const alone = { rowCount, limit: null, list: [matroid] };
  const isAllowed: Test = (rows) => unproven.isIndependent(matroid, rows);
  const grown = (order: readonly number[]): number[] => [...keepFeasible(alone, order)];
  const kind = kindOf(matroid);
  const rows = allRows(rowCount).filter((row) => kind.matroidsAt(matroid, row) > 0);
  const found: Partial<Record<(typeof AXIOMS)[number], number[][]>> = isAllowed([])
    ? {}
    : { "empty set": [[]] };

  for (const trial of indexes(trials)) {
    const dice = new Dice(seed, trial);
    const pool = dice.some(rows, dice.size(Math.min(rows.length, MAX_POOL, 4 * maxPicks + 16)));
    for (const set of [pool, dice.some(grown(pool))]) found.subsets ??= await dependentSubset(set, isAllowed);

    // In a matroid, all maximal independent subsets of a pool have the same size. So grow one in two orders, and
    // compare.
    const shuffled = dice.some(pool);
    const bothWays = (some: number[]): number[][] => {
      const kept = new Set(some);
      return [grown(some), grown(shuffled.filter((row) => kept.has(row)))].sort(
        (a, b) => a.length - b.length,
      );
    };
    const differ = (some: number[]): boolean => new Set(bothWays(some).map(({ length }) => length)).size > 1;
    if (found.exchange || !differ(pool)) continue;
    const [smaller, larger] = bothWays(await shrink(pool, differ));
    const fits = larger.find((row) => !smaller.includes(row) && isAllowed([...smaller, row]));
    if (fits === undefined) found.exchange = [smaller, larger];
    // The row fits now, but was refused beside a subset. That breaks the axiom on subsets.
    else found.subsets ??= await dependentSubset([fits, ...smaller], isAllowed);
  }

  const subject = unproven.subject(matroid);
  const exhibit = (rows: number[]): Exhibit => ({ rows, answer: isAllowed(rows) });
  return AXIOMS.map((property) => ({
    subject,
    property,
    counterexample: found[property]?.map(exhibit) ?? null,
  }));
}

/**
 * Looks for an allowed set with a subset that is not allowed, among the prefixes of `set`. It returns a small such
 * pair.
 */
async function dependentSubset(set: readonly number[], isAllowed: Test): Promise<number[][] | undefined> {
  if (!isAllowed(set)) return undefined;
  const size = set.findLastIndex((_, length) => !isAllowed(set.slice(0, length)));
  if (size < 0) return undefined;
  const subset = await shrink(
    set.slice(0, size),
    (rows) => !isAllowed(rows) && isAllowed([...rows, set[size]]),
  );
  return [[...subset, set[size]], subset];
}
