/** Looks for sets on which a rule breaks the matroid axioms. */

import type { MatroidKind } from "../../constraints/base/matroid.ts";
import { kindOf, type Matroid } from "../../constraints/index.ts";
import { type Constraints, keepFeasible } from "../../constraints/intersection/constraints.ts";
import { allRows, indexes } from "../../shared/arrays.ts";
import { Dice, type Effort, type Exhibit, type Finding, shrink } from "./search.ts";

const AXIOMS = ["empty set", "subsets", "exchange"] as const;
/** A trial asks about a few sets for each row of its pool. */
const MAX_POOL = 1000;

type Test = (rows: readonly number[]) => boolean;

/** Only a module or a tolerance can go wrong. Quotas, forests and matchings hold by their construction. */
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
  const rows = allRows(rowCount).filter((row) => kindOf(matroid).matroidsAt(matroid, row) > 0);
  const found: Partial<Record<(typeof AXIOMS)[number], number[][]>> = isAllowed([])
    ? {}
    : { "empty set": [[]] };

  for (const trial of indexes(trials)) {
    const dice = new Dice(seed, trial);
    const pool = dice.some(rows, dice.size(Math.min(rows.length, MAX_POOL, 4 * maxPicks + 16)));
    for (const set of [pool, dice.some(grown(pool))]) found.subsets ??= await dependentSubset(set, isAllowed);

    // In a matroid, sets grown from one pool until nothing fits are the same size, whatever the order.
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
    // It was refused when the set was smaller still.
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

/** If `set` is allowed and one of its prefixes is not, a small allowed set, and that set without one row. */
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
