/** Takes the included and excluded rows out of the running, so that an algorithm need not know of them. */
import { joined } from "../../shared/arrays.ts";
import { canBind, mostAffordable, totalCost } from "../base/budgets.ts";
import { extentsOf, hasMinimums, picksByGroup, type QuotaTree, ROOT } from "../base/quota-tree.ts";
import type { Rules } from "./constraints.ts";

/** The rules must allow `included`, which shares no row with `excluded`. Budgets that cannot bind are dropped. */
export function contracted(rules: Rules, included: Uint32Array, excluded: Uint32Array): Rules {
  const barred = joined(Uint32Array, [included, excluded]);
  const list = rules.list.map((rule) =>
    rule.type === "quotas" && barred.length > 0 ? contractedTree(rule, included, barred) : rule,
  );
  const most = Math.min(
    rules.maxPicks - included.length,
    rules.rowCount - barred.length,
    ...list.map((rule) => (rule.type === "quotas" ? extentsOf(rule).most[ROOT] : Infinity)),
  );
  const budgets = rules.budgets
    .map((budget) => ({ ...budget, max: budget.max - totalCost(budget, included) }))
    .filter((budget) => canBind(budget, most));
  return {
    ...rules,
    limit: rules.limit === null ? null : rules.limit - included.length,
    list,
    maxPicks: Math.min(most, ...budgets.map(mostAffordable)),
    included,
    excluded,
    budgets,
  };
}

/** The barred rows move to a group of their own that takes no pick, so they help no minimum. */
function contractedTree(tree: QuotaTree, included: Uint32Array, barred: Uint32Array): QuotaTree {
  const counts = picksByGroup(tree, included);
  const less = (bounds: Float64Array): Float64Array =>
    joined(Float64Array, [bounds.map((bound, group) => Math.max(0, bound - counts[group])), [0]]);
  const groupOf = tree.groupOf.slice();
  for (const row of barred) groupOf[row] = tree.parent.length;
  return {
    type: "quotas",
    groupOf,
    parent: joined(Uint32Array, [tree.parent, [ROOT]]),
    min: less(tree.min),
    max: less(tree.max),
    names: hasMinimums(tree) ? [...tree.names, ""] : [],
  };
}
