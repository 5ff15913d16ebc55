/**
 * Budgets: limits on the picks' total cost. A budget is not a matroid, so it is kept apart from the other constraints.
 */

import type { Oracle } from "../../oracles/base/oracle.ts";
import { power } from "../../shared/portable-math.ts";
import { NONE } from "../../table/where.ts";
import { countsOf, type QuotaCounts, type QuotaTree } from "./quota-tree.ts";

/** Costs are whole numbers of a small unit, so that their sum is exact in any order. */
export interface Budget {
  /** The name of the cost column, followed by any `where`. */
  name: string;
  costs: Float64Array;
  max: number;
  /** How many of these small units make one of the user's. */
  scale: number;
}

/**
 * Rows that would meet every minimum within the budgets. Their cost is set aside until other picks meet those minimums.
 */
export interface Reserve {
  /** The reserved rows, the costliest first. */
  rows: Uint32Array;
  /**
   * The first quota tree with minimums. `groups` has the group in it whose minimum each reserved row meets, or NONE.
   */
  tree: QuotaTree;
  groups: Uint32Array;
}

const MAX_DECIMALS = 15;
const MAX_UNITS = 2 ** 52;

/**
 * Converts costs to whole units. Decimals stay exact, so 0.1 and 0.2 fit in 0.3. Costs with too many digits are rounded
 * up.
 */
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

/** Whether some set of `count` rows would exceed the budget. */
export const canBind = ({ costs, max }: Budget, count: number): boolean =>
  costs
    .toSorted()
    .subarray(costs.length - count)
    .reduce((total, cost) => total + cost, 0) > max;

/** The fraction of each budget that a row costs, summed over the budgets. */
export function budgetFraction(budgets: readonly Budget[], row: number): number {
  let fraction = 0;
  for (const { costs, max } of budgets) fraction += costs[row] / Math.max(1, max);
  return fraction;
}

/** A free row counts as using this much, so that free rows are still ranked by their gains. */
const MIN_RESOURCE_USE = 2 ** -80;

/**
 * What cost-benefit greedy divides a gain by. At a `costWeight` of 1 it is the fraction of the budgets that the row
 * costs. At 0 it is the fraction of the allowed picks that one pick takes.
 */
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

/** Measures above 0 for a row that costs more than is left. Without a reserve, rows may be pushed beyond the budget. */
export class Spending implements Oracle {
  /** For each push: what each budget had left before it, and the reserved row that it released, or NONE. */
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

  /**
   * The reserved row that picking `row` releases: the row itself, or else the costliest one reserved for the same
   * minimum.
   */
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
