/** No less than the total weight of any set that the rules allow, and exactly the largest under one matroid. */
import { allRows, joined, leading } from "../../shared/arrays.ts";
import { type Budget, totalCost } from "../base/budgets.ts";
import { openFeasible, type Rule, type Rules, withoutBudgets } from "./constraints.ts";
import { mostWorthFirst } from "./exchanges.ts";

/** Rows, each in part. Under a budget, the heaviest is a blend of two sets. */
export interface Blend {
  rows: Uint32Array;
  shares: Float64Array;
}

export type Heaviest = Blend & { total: number };

const MOST_BUDGET_STEPS = 30;
const FEWEST_SORTED = 64;

/** Each matroid, and each budget, allows all that the rules together do. So the least that any of them gives is a bound. */
export function heaviest(rules: Rules, weights: Float64Array): Heaviest {
  const alone = openFeasible({ ...rules, reserve: undefined });
  const rows = allRows(rules.rowCount).filter((row) => weights[row] > 0 && alone.measure(row) === 0);
  const lists = rules.p === 1 ? [rules.list] : rules.list.flatMap(matroidsIn).map((matroid) => [matroid]);
  const found = lists.flatMap((list): Heaviest[] => {
    const matroid = { ...withoutBudgets(rules), list, limit: rules.maxPicks };
    const set = heaviestIn(matroid, rows, weights);
    const over = rules.budgets.filter((budget) => totalCost(budget, set) > budget.max);
    const whole = { rows: set, shares: new Float64Array(set.length).fill(1), total: totalOf(weights, set) };
    return [whole, ...over.map((budget) => withinBudget(matroid, rows, weights, budget, set))];
  });
  return found.reduce((least, next) => (next.total < least.total ? next : least));
}

/** One column of a matching is a quota. */
const matroidsIn = (rule: Rule): Rule[] =>
  rule.type === "matching" ? rule.ends.map((names) => ({ ...rule, ends: [names] })) : [rule];

const totalOf = (weights: Float64Array, rows: Uint32Array): number =>
  rows.reduce((total, row) => total + weights[row], 0);

/** Greedy. Most rows are barred before their turn, so they are sorted only a batch at a time. */
function heaviestIn(matroid: Rules, rows: Uint32Array, weights: Float64Array): Uint32Array {
  const feasible = openFeasible(matroid);
  const isAllowed = (row: number): boolean => feasible.measure(row) === 0;
  const heavierFirst = mostWorthFirst(weights);
  const kept: number[] = [];
  let open = rows.slice();
  for (
    let size = matroid.maxPicks + FEWEST_SORTED;
    open.length > 0 && kept.length < matroid.maxPicks;
    size *= 2
  ) {
    for (const row of leading(open, size, heavierFirst).sort(heavierFirst)) {
      if (!isAllowed(row)) continue;
      feasible.push(row);
      kept.push(row);
    }
    open = open.subarray(size).filter(isAllowed);
  }
  return new Uint32Array(kept);
}

/**
 * At any toll on money, the budget's worth plus the heaviest set after the toll is a bound. Each step tries the toll
 * at which the best sets so far above and below the budget are equally good, until no set beats those two.
 */
function withinBudget(
  matroid: Rules,
  rows: Uint32Array,
  weights: Float64Array,
  budget: Budget,
  dearest: Uint32Array,
): Heaviest {
  const sideOf = (set: Uint32Array): { set: Uint32Array; weight: number; excess: number } => ({
    set,
    weight: totalOf(weights, set),
    excess: totalCost(budget, set) - budget.max,
  });
  let [above, below] = [sideOf(dearest), sideOf(new Uint32Array(0))];
  let total = above.weight;
  for (let step = 0; step < MOST_BUDGET_STEPS; step++) {
    const toll = Math.max(0, (above.weight - below.weight) / (above.excess - below.excess));
    const net = weights.map((weight, row) => weight - toll * budget.costs[row]);
    const next = sideOf(
      heaviestIn(
        matroid,
        rows.filter((row) => net[row] > 0),
        net,
      ),
    );
    const bound = next.weight - toll * next.excess;
    total = Math.min(total, bound);
    if (bound <= (below.weight - toll * below.excess) * (1 + 1e-9)) break;
    if (next.excess > 0) above = next;
    else below = next;
  }
  const share = below.excess / (below.excess - above.excess);
  return {
    total,
    rows: joined(Uint32Array, [above.set, below.set]),
    shares: new Float64Array(above.set.length + below.set.length)
      .fill(1 - share)
      .fill(share, 0, above.set.length),
  };
}
