/**
 * Cost-benefit greedy: picks rows by their gain divided by their cost. That ratio falls as the picks grow, just as a
 * gain does, so any of the greedy algorithms can run on it.
 */

import { resourceUse } from "../constraints/base/budgets.ts";
import type { Batch } from "../oracles/base/queries.ts";
import type { Algorithm, Greedy } from "./algorithm.ts";

/** Alone it has no guarantee, because one cheap row can leave no budget for a costly row that is worth far more. */
export function costBenefitGreedy(base: Greedy, costWeight: number): Algorithm {
  return {
    start: base.start,
    plan(state, setting) {
      const next = base.plan(state, setting);
      return "best" in next ? { ...next, costWeight } : next;
    },
    reduce(state, answers, setting) {
      const { queries } = base.plan(state, setting) as Partial<Batch>;
      const perCost = queries?.map(({ measure, rows }, query) =>
        measure === "span"
          ? answers[query]
          : answers[query].map(
              (gain, i) => gain / resourceUse(setting.constraints, rows[i % rows.length], costWeight),
            ),
      );
      return base.reduce(state, perCost ?? answers, setting);
    },
    guarantee: () => null,
  };
}
