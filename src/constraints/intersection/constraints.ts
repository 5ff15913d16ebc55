/** A job's constraints, merged into as few matroids as we can, and the oracles that answer for them together. */

import { type Oracle, OracleSum, pushAllowed } from "../../oracles/base/oracle.ts";
import { type Budget, type Reserve, Spending } from "../base/budgets.ts";
import { hasMinimums, type QuotaTree } from "../base/quota-tree.ts";
import { isMatchoid, kindOf, type Matroid } from "../index.ts";
import { SizeLimit } from "./size-limit.ts";

/** They govern the picks that an algorithm makes, so `limit`, quotas and budgets are what the included rows leave. */
export interface Constraints {
  kind: "rules";
  rowCount: number;
  /** The size limit, or null when the job has none. */
  limit: number | null;
  /** Each is one matroid, but for the matchings, which come last. Trees with minimums come first. */
  list: Matroid[];
  /** The most matroids that any row is in, and at least 1. At 1, all the rules together are one matroid. */
  p: number;
  /** No feasible set is larger. */
  maxPicks: number;
  /** In the selection from the start. */
  included: Uint32Array;
  excluded: Uint32Array;
  /** Those that some selection could exceed. */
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

/** Every set spans its own rows, whatever the rules. */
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

/** Bars a row if any of them does. It asks no further, since a user's matroid is dear. */
class AllOf extends OracleSum {
  override measure(row: number): number {
    for (const oracle of this.oracles) if (oracle.measure(row) > 0) return 1;
    return 0;
  }
}

/** Lets a matroid hold a dependent set, by keeping only the rows that raise its rank. They span all that it does. */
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

/** Quotas have the included rows taken off already. */
const openAfter = (matroid: Matroid, included: Iterable<number>): Oracle =>
  holding(kindOf(matroid).open(matroid), matroid.type === "quotas" ? [] : included);

/** Holds a feasible set, and measures above 0 for a row that cannot be added to it. */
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

/** Holds any set, and measures above 0 for a row in its span: the union of its spans in each matroid, and the rows that it leaves no money for. */
export function openSpan(constraints: Constraints, rows: Iterable<number> = []): Oracle {
  const { list, p, included, budgets, reserve } = constraints;
  // The size limit cuts off the first matroid, so it counts that one's rank and not the rows.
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

/** Goes through `rows` in order, and keeps each that the rules allow after `picks` and those kept before it. */
export function keepFeasible(
  constraints: Checks,
  rows: Iterable<number>,
  picks: Iterable<number> = [],
): Uint32Array {
  return pushAllowed(openFeasible(constraints, picks), rows);
}
