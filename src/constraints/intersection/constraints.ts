/** The intersection of a job's constraints, and the oracles that answer for all of them together. */

import { type Oracle, OracleSum, pushAllowed } from "../../oracles/base/oracle.ts";
import { type Budget, type Reserve, Spending } from "../base/budgets.ts";
import { hasMinimums, type QuotaTree } from "../base/quota-tree.ts";
import { isMatchoid, kindOf, type Matroid } from "../index.ts";
import { SizeLimit } from "./size-limit.ts";

/**
 * A job's compiled constraints. They apply to the picks that an algorithm makes, so `limit`, the quotas and the budgets
 * are what is left after the included rows. Checkpoints store this.
 */
export interface Constraints {
  kind: "rules";
  rowCount: number;
  /** The size limit, or null when the job has none. */
  limit: number | null;
  /** The matroids, with quota trees that have minimums first, and matchoids last. */
  list: Matroid[];
  /**
   * The most matroids that restrict one row, and at least 1. If it is 1, all the constraints together form one matroid.
   */
  p: number;
  /** An upper bound on the size of a feasible set. */
  maxPicks: number;
  /** The rows that are in the selection from the start. */
  included: Uint32Array;
  excluded: Uint32Array;
  /** The budgets that some selection could exceed. */
  budgets: Budget[];
  reserve?: Reserve;
}

export const treesWithMinimums = ({ list }: Constraints): QuotaTree[] =>
  list.filter((matroid): matroid is QuotaTree => matroid.type === "quotas" && hasMinimums(matroid));

type Checks = Pick<Constraints, "rowCount" | "limit" | "list"> & Partial<Constraints>;

export const withoutBudgets = (constraints: Constraints): Constraints => ({
  ...constraints,
  budgets: [],
  reserve: undefined,
});

/** Refuses a row that is in the set already. Every set spans its own rows, whatever the constraints. */
class Members implements Oracle {
  private readonly copies: Uint8Array;
  private readonly pushed: number[] = [];

  constructor(rowCount: number) {
    this.copies = new Uint8Array(rowCount);
  }

  measure(row: number): number {
    return this.copies[row];
  }

  push(row: number): void {
    this.copies[row]++;
    this.pushed.push(row);
  }

  pop(): void {
    this.copies[this.pushed.pop() as number]--;
  }
}

/** Refuses a row if any of its oracles does. It stops at the first refusal, because a custom matroid is slow to ask. */
class AllOf extends OracleSum {
  override measure(row: number): number {
    for (const oracle of this.oracles) if (oracle.measure(row) > 0) return 1;
    return 0;
  }
}

/**
 * Lets any set be pushed on a matroid's oracle. It passes on only the rows that raise the rank, which have the same
 * span as the whole set.
 */
class Basis implements Oracle {
  private readonly raised: boolean[] = [];

  constructor(private readonly matroid: Oracle) {}

  measure(row: number): number {
    return this.matroid.measure(row);
  }

  push(row: number): void {
    const raises = this.matroid.measure(row) === 0;
    if (raises) this.matroid.push(row);
    this.raised.push(raises);
  }

  pop(): void {
    if (this.raised.pop()) this.matroid.pop();
  }
}

function holding(oracle: Oracle, rows: Iterable<number>): Oracle {
  for (const row of rows) oracle.push(row);
  return oracle;
}

/**
 * Opens a matroid with the included rows already pushed. A quota tree has had them subtracted from its quotas instead.
 */
const openAfter = (matroid: Matroid, included: Iterable<number>): Oracle =>
  holding(kindOf(matroid).open(matroid), matroid.type === "quotas" ? [] : included);

/** Opens an oracle over a feasible set. It measures above 0 for a row that cannot be added to that set. */
export function openFeasible(constraints: Checks, picks: Iterable<number> = []): Oracle {
  const { rowCount, limit, list, included = [], excluded = [], budgets = [], reserve } = constraints;
  const oracles = [
    holding(holding(new Members(rowCount), included), excluded),
    ...(limit === null ? [] : [new SizeLimit(limit)]),
    ...(budgets.length === 0 ? [] : [new Spending(budgets, reserve)]),
    ...list.map((matroid) => openAfter(matroid, included)),
  ];
  return holding(new AllOf(oracles), picks);
}

/**
 * Opens an oracle over any set, feasible or not. It measures above 0 for a row that the set spans in any of the
 * matroids, or that the remaining budget cannot pay for.
 */
export function openSpan(constraints: Constraints, rows: Iterable<number> = []): Oracle {
  const { list, p, included, budgets, reserve } = constraints;
  // The size limit truncates the first matroid, so it counts that matroid's rank and not the number of rows.
  const first = p === 1 ? list : list.slice(0, isMatchoid(list[0]) ? 0 : 1);
  const oracles = [
    new Basis(openFeasible({ ...withoutBudgets(constraints), list: first })),
    ...list
      .slice(first.length)
      .map((matroid) =>
        isMatchoid(matroid) ? openAfter(matroid, included) : new Basis(openAfter(matroid, included)),
      ),
    ...(budgets.length === 0 ? [] : [new Spending(budgets, reserve)]),
  ];
  return holding(new AllOf(oracles), rows);
}

/**
 * Goes through `rows` in order, and keeps each one that the constraints allow beside `picks` and the rows kept before
 * it.
 */
export function keepFeasible(
  constraints: Checks,
  rows: Iterable<number>,
  picks: Iterable<number> = [],
): Uint32Array {
  return pushAllowed(openFeasible(constraints, picks), rows);
}
