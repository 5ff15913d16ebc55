import type { Ending } from "../../algorithms/algorithm.ts";
import { rowsWhere } from "../../algorithms/rows.ts";
import { openFeasible, type Rules, withoutBudgets } from "../../constraints/intersection/constraints.ts";
import type { ConstraintSpec } from "../../constraints/schema.ts";
import { counted, formatNumber } from "../../shared/wording.ts";

/** A limit that the user put on the run, and not on the selection. */
export type Cap = "max-rounds" | "max-cost";

export interface Stop {
  reason: "limit" | "all-rows" | "quotas" | "rules" | "budget" | Ending["reason"] | Cap;
  message: string;
}

/** Why the selection has the size that it has. `picks` are those beyond the included rows. */
export function explainStop(
  picks: Uint32Array,
  ending: Ending,
  rules: Rules,
  specs: readonly ConstraintSpec[],
): Stop {
  const { included, excluded, budgets, rowCount } = rules;
  if (picks.length === rules.limit) {
    return {
      reason: "limit",
      message: `The size limit of ${formatNumber(included.length + rules.limit)} is reached.`,
    };
  }
  if (picks.length + included.length + excluded.length === rowCount)
    return {
      reason: "all-rows",
      message: `Every row of the input is selected${excluded.length > 0 ? " or excluded" : ""}.`,
    };
  const allowedBy = (rules: Rules): number => {
    const span = openFeasible(rules, picks);
    return rowsWhere(rowCount, (row) => span.measure(row) === 0).length;
  };
  const allowed = allowedBy(rules);
  if (allowed === 0) {
    if (budgets.length > 0 && allowedBy(withoutBudgets(rules)) > 0)
      return { reason: "budget", message: "The budget that is left pays for no other row." };
    return specs.every(({ type }) => ["partition", "cardinality", "budget"].includes(type))
      ? { reason: "quotas", message: "Every other row is in a group whose quota is full." }
      : { reason: "rules", message: "Any other row would break a rule." };
  }

  return {
    reason: ending.reason,
    message: `The rules allow ${counted(allowed, "more row")}, but ${causeOf(ending)}.`,
  };
}

export function capStop(reason: Cap): Stop {
  return { reason, message: `The selection is partial: the run stopped at --${reason}.` };
}

function causeOf(ending: Ending): string {
  if (ending.reason === "no-gain") return "none adds anything to the value";
  if (ending.reason === "rounded")
    return "the selection is drawn from a fractional one, and is not topped up";
  if (ending.reason === "exchanged") return "picks made way for minimums, and the selection is not topped up";
  const pruned = `sampled and then pruned ${counted(ending.pruned, "row")}, which it still counts as taken`;
  if (ending.reason === "pruned") return `block-greedy ${pruned}`;
  const floor = `block-greedy stops once gains fall below λ₀ = ${formatNumber(ending.floor)}`;
  return ending.pruned > 0 ? `${floor}. It also ${pruned}` : floor;
}
