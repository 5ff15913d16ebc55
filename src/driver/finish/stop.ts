import type { Ending } from "../../algorithms/algorithm.ts";
import { type ConstraintSpec, constraintOf } from "../../constraints/index.ts";
import { type Constraints, withoutBudgets } from "../../constraints/intersection/constraints.ts";
import { allowedRows } from "../../constraints/intersection/layers.ts";
import { counted, formatNumber } from "../../shared/wording.ts";

/** A cap limits a run's rounds or cost, whereas a constraint limits its selection. */
export type Cap = "max-rounds" | "max-cost";

export interface Stop {
  reason: "limit" | "all-rows" | "quotas" | "rules" | "budget" | Ending["reason"] | Cap;
  message: string;
}

/** Why the selection has the size that it has. `picks` are those beyond the included rows. */
export function explainStop(
  picks: Uint32Array,
  ending: Ending,
  constraints: Constraints,
  specs: readonly ConstraintSpec[],
  searchOnly = false,
): Stop {
  const { included, excluded, budgets, rowCount } = constraints;
  if (picks.length === constraints.limit) {
    return {
      reason: "limit",
      message: `The size limit of ${formatNumber(included.length + constraints.limit)} is reached.`,
    };
  }
  if (picks.length + included.length + excluded.length === rowCount)
    return {
      reason: "all-rows",
      message: `Every row of the input is selected${excluded.length > 0 ? " or excluded" : ""}.`,
    };
  const allowed = allowedRows(constraints, picks).length;
  if (allowed === 0) {
    if (budgets.length > 0 && allowedRows(withoutBudgets(constraints), picks).length > 0)
      return { reason: "budget", message: "The budget that is left pays for no other row." };
    return specs.every((spec) => constraintOf(spec).family !== "matroid")
      ? { reason: "quotas", message: "Every other row is in a group whose quota is full." }
      : { reason: "rules", message: "Any other row would break a constraint." };
  }

  const advice =
    ending.reason === "no-gain" && constraints.limit !== null ? " To pick more anyway, use --fill." : "";
  return {
    reason: ending.reason,
    message: `The constraints allow ${counted(allowed, "more row")}, but ${causeOf(ending, searchOnly)}.${advice}`,
  };
}

export function capStop(reason: Cap): Stop {
  return { reason, message: `The selection is partial: the run stopped at --${reason}.` };
}

function causeOf(ending: Ending, searchOnly: boolean): string {
  if (ending.reason === "no-gain")
    return `${searchOnly ? "the search found none that" : "none"} adds anything to the value`;
  if (ending.reason === "min-distance") return "each is nearer to a pick than minDistance";
  if (ending.reason === "out-of-rounds") return "effort quick has used all its rounds";
  if (ending.reason === "rounded")
    return "the selection is drawn from a fractional one, and is not topped up";
  if (ending.reason === "exchanged") return "picks made way for minimums, and the selection is not topped up";
  const pruned = `sampled and then pruned ${counted(ending.pruned, "row")}, which it still counts as taken`;
  if (ending.reason === "pruned") return `block-greedy ${pruned}`;
  const floor = `block-greedy stops once gains fall below λ₀ = ${formatNumber(ending.floor)}`;
  return ending.pruned > 0 ? `${floor}. It also ${pruned}` : floor;
}
