/** A limit on the picks' total cost. It is not a matroid, so it stands apart from the other rules. */

import type { Oracle } from "../../oracles/base/oracle.ts";
import { power } from "../../shared/portable-math.ts";
import { NONE } from "../../table/where.ts";
import { countsOf, type QuotaCounts, type QuotaTree } from "./quota-tree.ts";

/** Costs are whole numbers of a small unit, so that their sum is exact in any order. */
export interface Budget {
  /** The column, and any `where`. */
  name: string;
  costs: Float64Array;
  max: number;
  /** Units in one of the user's. */
  scale: number;
}

/** Rows that would meet every minimum within the budgets. Their money is set aside until they are no longer needed. */
export interface Reserve {
  /** The dearest first. */
  rows: Uint32Array;
  /** The first tree with minimums, and the group whose minimum each row serves there, or NONE. */
  tree: QuotaTree;
  groups: Uint32Array;
}

const MAX_DECIMALS = 15;
const MAX_UNITS = 2 ** 52;

/** Decimals are kept as they were written, so 0.1 and 0.2 fit in 0.3. Costs with too many digits for that are rounded up. */
export function budgetOf(name: string, costs: Float64Array, max: number): Budget {
  const inUnits = (scale: number, round: (units: number) => number): Budget => {
    const most = Math.round(max * scale);
    return {
      name,
      scale,
      max: most,
      costs: costs.map((cost) => (cost > max ? most + 1 : round(cost * scale))),
    };
  };
  for (let decimals = 0; decimals <= MAX_DECIMALS; decimals++) {
    const scale = power(10, decimals);
    const isWhole = (cost: number): boolean => cost > max || Math.round(cost * scale) / scale === cost;
    if (max * scale < MAX_UNITS && isWhole(max) && costs.every(isWhole)) return inUnits(scale, Math.round);
  }
  let scale = 1;
  while (max * scale < MAX_UNITS && scale < 1e300) scale *= 2;
  while (max * scale >= 2 * MAX_UNITS) scale /= 2;
  return inUnits(scale, Math.ceil);
}

export function totalCost({ costs }: Budget, rows: Iterable<number>): number {
  let total = 0;
  for (const row of rows) total += costs[row];
  return total;
}

/** How many rows fit in the budget at most. */
export function maxAffordable({ costs, max }: Budget): number {
  let left = max;
  const beyond = costs.toSorted().findIndex((cost) => {
    left -= cost;
    return left < 0;
  });
  return beyond < 0 ? costs.length : beyond;
}

/** Whether any `count` rows could exceed it. */
export const canBind = ({ costs, max }: Budget, count: number): boolean =>
  costs
    .toSorted()
    .subarray(costs.length - count)
    .reduce((total, cost) => total + cost, 0) > max;

/** The shares of the budgets that a row takes, added up. */
export function budgetFraction(budgets: readonly Budget[], row: number): number {
  let fraction = 0;
  for (const { costs, max } of budgets) fraction += costs[row] / Math.max(1, max);
  return fraction;
}

/** A free row has this price, so that free rows still go by their gains. */
const MIN_RESOURCE_USE = 2 ** -80;

/** What a pick uses up: at a thrift of 1 its share of the budgets, and at 0 its share of the places. */
export function resourceUse(
  { budgets, maxPicks }: { budgets: readonly Budget[]; maxPicks: number },
  row: number,
  costWeight: number,
): number {
  return Math.max(
    MIN_RESOURCE_USE,
    costWeight * budgetFraction(budgets, row) + (1 - costWeight) / Math.max(1, maxPicks),
  );
}

/** Measures above 0 for a row that the money left cannot pay for. Without a reserve, it can hold a set beyond its budget. */
export class Spending implements Oracle {
  /** For each push, what every budget had left before it, and the reserved row that it made needless, or NONE. */
  private readonly history: { left: number[]; freed: number }[] = [];
  private left: number[];
  private readonly reserved: Set<number>;
  private readonly reservedFor = new Map<number, number[]>();
  private readonly counts?: QuotaCounts;

  constructor(
    private readonly budgets: readonly Budget[],
    private readonly reserve?: Reserve,
  ) {
    this.left = budgets.map((budget) => budget.max - totalCost(budget, reserve?.rows ?? []));
    this.reserved = new Set(reserve?.rows);
    this.counts = reserve && countsOf(reserve.tree, []);
    reserve?.groups.forEach((group, i) => {
      if (!this.reservedFor.has(group)) this.reservedFor.set(group, []);
      this.reservedFor.get(group)?.push(reserve.rows[i]);
    });
  }

  measure(row: number): number {
    const freed = this.freedBy(row);
    for (let i = 0; i < this.budgets.length; i++) if (this.leftAfter(i, row, freed) < 0) return 1;
    return 0;
  }

  push(row: number): void {
    const freed = this.freedBy(row);
    this.history.push({ left: this.left, freed });
    this.left = this.budgets.map((_, i) => this.leftAfter(i, row, freed));
    this.reserved.delete(freed);
    this.counts?.push(row);
  }

  pop(): void {
    const { left, freed } = this.history.pop() as Spending["history"][number];
    this.left = left;
    if (freed !== NONE) this.reserved.add(freed);
    this.counts?.pop();
  }

  private leftAfter(budget: number, row: number, freed: number): number {
    const { costs } = this.budgets[budget];
    return this.left[budget] + (freed === NONE ? 0 : costs[freed]) - costs[row];
  }

  /** The row itself if it is reserved, or else the dearest one for the minimum that it helps to meet. */
  private freedBy(row: number): number {
    const { reserved, reserve, counts } = this;
    if (!reserve || !counts) return NONE;
    if (reserved.has(row)) return row;
    const group = counts.holderFor(reserve.tree.groupOf[row]);
    return group === NONE
      ? NONE
      : (this.reservedFor.get(group)?.find((other) => reserved.has(other)) ?? NONE);
  }
}
