/**
 * Minimums under a budget. It finds the cheapest rows that meet the minimums, and sets their cost aside so that greedy
 * cannot spend it.
 */

import { InputError } from "../../shared/errors.ts";
import { quote } from "../../shared/wording.ts";
import { type Budget, budgetFraction, type Reserve, totalCost } from "../base/budgets.ts";
import { countsOf } from "../base/quota-tree.ts";
import { type Constraints, treesWithMinimums, withoutBudgets } from "../intersection/constraints.ts";
import { firstSolution, meetMinimums } from "../intersection/minimums.ts";

/**
 * For one quota tree and one budget this is a minimum-weight basis of a matroid, so it is exactly the cheapest.
 * Otherwise it is a search.
 */
export function reserveFor(
  constraints: Constraints,
  file: string,
  warn: (message: string) => void,
): Reserve | undefined {
  const { budgets, rowCount, list } = constraints;
  const [tree] = treesWithMinimums(constraints);
  if (!tree || budgets.length === 0) return undefined;
  const worth = new Float64Array(rowCount).map((_, row) => -budgetFraction(budgets, row));
  const cheapest = meetMinimums(withoutBudgets(constraints), [], worth);
  const over = budgets.find((budget) => totalCost(budget, cheapest) > budget.max);
  const found = over && list.length + budgets.length === 2 ? "impossible" : firstSolution(constraints, worth);
  if (typeof found === "string") {
    const cause = over ? describeExcess(over, cheapest, constraints.included.length > 0) : "";
    if (found === "impossible")
      throw new InputError(`${file}: no selection meets every min within the budget.${cause}`);
    warn(
      `A first search found no way to meet every min within the budget.${cause} The run fails if it finds none either.`,
    );
    return undefined;
  }

  const rows = found.toSorted((a, b) => worth[a] - worth[b] || a - b);
  const counts = countsOf(tree, []);
  const groups = rows.map((row) => {
    const group = counts.holderFor(tree.groupOf[row]);
    counts.add(row);
    return group;
  });
  return { rows, tree, groups };
}

function describeExcess(budget: Budget, rows: Uint32Array, afterIncluded: boolean): string {
  const { name, costs, max, scale } = budget;
  // A row that costs more than the whole budget is stored as only just over it, so the total is then a lower bound.
  const cost = `${rows.some((row) => costs[row] > max) ? "at least " : ""}${totalCost(budget, rows) / scale}`;
  const left = afterIncluded ? "the included rows leave" : "the budget is";
  return ` The cheapest rows that meet them cost ${cost} in ${quote(name)}, and ${left} ${max / scale}.`;
}
