/** Contracts the included rows and deletes the excluded ones, so that no algorithm needs to know about either. */

import { concat } from "../../shared/arrays.ts";
import { canBind, maxAffordable, totalCost } from "../base/budgets.ts";
import { extentsOf, hasMinimums, picksByGroup, type QuotaTree, ROOT } from "../base/quota-tree.ts";
import type { Constraints } from "./constraints.ts";

/**
 * `included` must be feasible, and share no row with `excluded`. Budgets that no selection could exceed are dropped.
 */
export function contract(
  constraints: Constraints,
  included: Uint32Array,
  excluded: Uint32Array,
): Constraints {
  const barred = concat(Uint32Array, [included, excluded]);
  const list = constraints.list.map((matroid) =>
    matroid.type === "quotas" && barred.length > 0 ? contractedTree(matroid, included, barred) : matroid,
  );
  const most = Math.min(
    constraints.maxPicks - included.length,
    constraints.rowCount - barred.length,
    ...list.map((matroid) => (matroid.type === "quotas" ? extentsOf(matroid).most[ROOT] : Infinity)),
  );
  const budgets = constraints.budgets
    .map((budget) => ({ ...budget, max: budget.max - totalCost(budget, included) }))
    .filter((budget) => canBind(budget, most));
  return {
    ...constraints,
    limit: constraints.limit === null ? null : constraints.limit - included.length,
    list,
    maxPicks: Math.min(most, ...budgets.map(maxAffordable)),
    included,
    excluded,
    budgets,
  };
}

/**
 * Subtracts the included rows from the quotas. It moves the barred rows to a new group with a maximum of 0, so they
 * count for no minimum.
 */
function contractedTree(tree: QuotaTree, included: Uint32Array, barred: Uint32Array): QuotaTree {
  const counts = picksByGroup(tree, included);
  const less = (bounds: Float64Array): Float64Array =>
    concat(Float64Array, [bounds.map((bound, group) => Math.max(0, bound - counts[group])), [0]]);
  const groupOf = tree.groupOf.slice();
  for (const row of barred) groupOf[row] = tree.parent.length;
  return {
    type: "quotas",
    groupOf,
    parent: concat(Uint32Array, [tree.parent, [ROOT]]),
    min: less(tree.min),
    max: less(tree.max),
    names: hasMinimums(tree) ? [...tree.names, ""] : [],
  };
}
