import { openRules, type Rules } from "../shared/constraints/rules.ts";
import { counted, formatNumber } from "../shared/wording.ts";
import type { Ending } from "./algorithms/algorithm.ts";
import { rowsWhere } from "./algorithms/rows.ts";

export interface Stop {
  reason: "limit" | "all-rows" | "quotas" | Ending["reason"];
  message: string;
}

/** Why the selection has the size that it has. */
export function explainStop(picks: Uint32Array, ending: Ending, rules: Rules): Stop {
  if (picks.length === rules.limit) {
    return { reason: "limit", message: `The size limit of ${formatNumber(rules.limit)} is reached.` };
  }
  if (picks.length === rules.rowCount)
    return { reason: "all-rows", message: "Every row of the input is selected." };
  const span = openRules(rules, picks);
  const allowed = rowsWhere(rules.rowCount, (row) => span.measure(row) === 0).length;
  if (allowed === 0)
    return { reason: "quotas", message: "Every other row is in a group whose quota is full." };

  const { reason } = ending;
  const left = `The rules allow ${counted(allowed, "more row")}`;
  switch (reason) {
    case "no-gain":
      return { reason, message: `${left}, but none adds anything to the value.` };
    case "floor":
      return {
        reason,
        message: `${left}, but none gains ${formatNumber(ending.floor)}, where block-greedy stops.`,
      };
    case "pruned": {
      const pruned = counted(ending.pruned, "row");
      const message = `${left}, but block-greedy sampled and then pruned ${pruned}, which it still counts as taken.`;
      return { reason, message };
    }
  }
}
