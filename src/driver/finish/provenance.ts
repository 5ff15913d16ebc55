/** What the result says of how the picks were found: what is proven of them, and what followed greedy. */

import type { State } from "../../algorithms/algorithm.ts";
import { guaranteesOf } from "../../algorithms/index.ts";
import type { Constraints } from "../../constraints/intersection/constraints.ts";
import type { Job } from "../../job/schema.ts";
import { isMonotone } from "../../objectives/index.ts";
import { sum } from "../../shared/arrays.ts";
import { isSearch, type LogLine } from "../cost/ledger.ts";
import { type Choices, latestPicks } from "../state/checkpoint.ts";
import type { Result } from "./result.ts";

/** The rows that `fill` added. */
function filledRows({ state, exchanges, filled }: Choices, constraints: Constraints): Uint32Array {
  const before = latestPicks({ state, exchanges }, constraints);
  return latestPicks({ filled }, constraints).subarray(before.length);
}

/** Greedy's guarantees, which hold for whatever replaced its picks, since that is worth no less. */
export function greedyGuarantees(
  job: Job,
  constraints: Constraints,
  choices: Choices,
): ReturnType<typeof guaranteesOf> {
  const guarantees = guaranteesOf(job, constraints, choices.state as State);
  const mayHaveFallen = !isMonotone(job.objective) && filledRows(choices, constraints).length > 0;
  return mayHaveFallen ? { ...guarantees, set: null } : guarantees;
}

/** The result's `search` and `exchanged`. `chosen` are the final picks, without the included rows. */
export function afterGreedy(
  choices: Choices,
  constraints: Constraints,
  chosen: Uint32Array,
  log: readonly LogLine[],
): Pick<Result, "search" | "exchanged"> {
  const { state, exchanges, search, spread } = choices;
  if (!(exchanges ?? search ?? spread?.beforeExchanges)) return {};
  const before = new Set(
    spread?.beforeExchanges ?? [...(state?.picks ?? []), ...filledRows(choices, constraints)],
  );
  const lines = log.filter(isSearch);
  return {
    ...(lines.length > 0 && {
      search: {
        method: search?.method ?? "exchanges",
        moves: sum(lines.map(({ moves }) => moves)),
        gain: search && search.before === undefined ? 0 : lines[lines.length - 1].gain,
        time: sum(lines.map(({ time }) => time)),
        dollars: sum(lines.map(({ cost }) => cost.dollars)),
      },
    }),
    exchanged: chosen.filter((row) => !before.has(row)).length,
  };
}
