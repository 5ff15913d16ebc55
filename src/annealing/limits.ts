/**
 * The constraints that are limits on sums: the size limit, quotas, matchings and budgets. Annealing may pass these at a
 * price, because many good exchanges are two moves apart, with a set between them that breaks a limit. Each limit's price
 * rises while it is broken and falls while it holds, which is known as strategic oscillation.
 */

import { kindOf } from "../constraints/index.ts";
import type { Constraints } from "../constraints/intersection/constraints.ts";
import type { Grouped } from "../oracles/base/move-shard.ts";
import { sum } from "../shared/arrays.ts";

/** The prices aim to leave some limit broken this often. */
const BROKEN_SHARE = 0.4;
/**
 * A broken limit's price rises by this fraction at a time. It stays within a factor of `PRICE_RANGE` of the usual
 * price.
 */
const [PRICE_RISE, PRICE_RANGE] = [0.02, 1e3];

export interface LimitData {
  /** For each row, the limits that it counts towards, and by how much. */
  byRow: Grouped;
  min: Float64Array;
  max: Float64Array;
  /** About how much one row counts towards each limit. */
  units: Float64Array;
}

/** `leastPicks` is a minimum for the size of the whole set. */
export function limitData(constraints: Constraints, leastPicks: number): LimitData {
  const { rowCount, limit, list, budgets, included, maxPicks } = constraints;
  const hasSize = limit !== null || leastPicks > 0;
  const [min, max, units] = hasSize ? [[leastPicks], [limit ?? Infinity], [1]] : [[], [], []];
  const families = list.flatMap((matroid) => {
    const groups = kindOf(matroid).limits?.(matroid);
    if (!groups) return [];
    const first = min.length;
    for (let group = 0; group < groups.min.length; group++) {
      min.push(groups.min[group]);
      max.push(groups.max[group]);
      units.push(1);
    }
    // A quota tree has had the included rows subtracted already.
    if (matroid.type !== "quotas")
      for (const row of included) for (const group of groups.groupsOf(row)) max[first + group]--;
    return { first, groups };
  });
  const firstBudget = min.length;
  for (const budget of budgets) {
    min.push(0);
    max.push(budget.max);
    units.push(Math.max(1, budget.max / Math.max(1, maxPicks)));
  }

  const starts = new Uint32Array(rowCount + 1);
  const [indexes, values]: number[][] = [[], []];
  const count = (index: number, amount: number): void => {
    indexes.push(index);
    values.push(amount);
  };
  for (let row = 0; row < rowCount; starts[++row] = indexes.length) {
    if (hasSize) count(0, 1);
    for (const { first, groups } of families)
      for (const group of groups.groupsOf(row)) count(first + group, 1);
    for (const [i, { costs }] of budgets.entries()) count(firstBudget + i, costs[row]);
  }
  return {
    byRow: { starts, indexes: new Uint32Array(indexes), values: new Float64Array(values) },
    min: new Float64Array(min),
    max: new Float64Array(max),
    units: new Float64Array(units),
  };
}

/** What the picks use of each limit. */
export class Limits {
  /** How many limits are broken. */
  broken: number;
  private readonly used: Float64Array;

  /** `prices` has the price of passing each limit by one unit. It is changed in place. */
  constructor(
    private readonly data: LimitData,
    readonly prices: Float64Array,
  ) {
    this.used = new Float64Array(data.min.length);
    this.broken = sum(Array.from(data.min, (least) => Number(least > 0)));
  }

  private excess(limit: number, used: number): number {
    return Math.max(0, used - this.data.max[limit], this.data.min[limit] - used);
  }

  /** How much adding a row (`sign` 1) or removing it (−1) would raise the total price. */
  price(row: number, sign: number): number {
    const { starts, indexes, values } = this.data.byRow;
    let rise = 0;
    for (let at = starts[row], end = starts[row + 1]; at < end; at++) {
      const limit = indexes[at];
      const used = this.used[limit];
      rise += this.prices[limit] * (this.excess(limit, used + sign * values[at]) - this.excess(limit, used));
    }
    return rise;
  }

  change(row: number, sign: number): void {
    const { starts, indexes, values } = this.data.byRow;
    for (let at = starts[row], end = starts[row + 1]; at < end; at++) {
      const limit = indexes[at];
      if (this.excess(limit, this.used[limit]) > 0) this.broken--;
      this.used[limit] += sign * values[at];
      if (this.excess(limit, this.used[limit]) > 0) this.broken++;
    }
  }

  /** Whether every limit would hold after adding a row. */
  allows(row: number): boolean {
    this.change(row, 1);
    const holds = this.broken === 0;
    this.change(row, -1);
    return holds;
  }

  /** Adjusts the prices. `usual` is about what one pick is worth. */
  reprice(usual: number): void {
    const { prices, data } = this;
    const share = BROKEN_SHARE / prices.length;
    for (let limit = 0; limit < prices.length; limit++) {
      const isBroken = this.excess(limit, this.used[limit]) > 0;
      const price = prices[limit] * (1 + PRICE_RISE * (Number(isBroken) - share));
      const middle = usual / data.units[limit];
      prices[limit] = Math.min(middle * PRICE_RANGE, Math.max(middle / PRICE_RANGE, price));
    }
  }
}
