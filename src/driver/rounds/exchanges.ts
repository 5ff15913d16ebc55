/** Runs the exchanges that follow greedy in facility location, one checkpointed step after another. */

import { NO_ROWS } from "../../algorithms/rows.ts";
import type { Constraints } from "../../constraints/intersection/constraints.ts";
import { highestWorthFirst } from "../../constraints/intersection/exchanges.ts";
import { shortfallsOf } from "../../constraints/intersection/minimums.ts";
import type { Problem } from "../../job/problem.ts";
import type { Job } from "../../job/schema.ts";
import { feasibleLayers } from "../../objectives/facility-location/candidates/choose.ts";
import { type ExchangeState, exchangeStep } from "../../objectives/facility-location/exchange/steps.ts";
import { including } from "../../oracles/base/queries.ts";
import { allRows } from "../../shared/arrays.ts";
import type { TaskRunner } from "../../shared/tasks/task.ts";
import { exchangeSize } from "../../similarity/pass-sizes.ts";
import { widthOf } from "../../similarity/passes/space.ts";
import { everyGain } from "../../worker/modular-bounds.ts";
import type { Ledger } from "../cost/ledger.ts";
import type { Checkpoint } from "../state/checkpoint.ts";
import type { BatchOracle } from "./batch-oracle.ts";
import { isSearchOnly } from "./prepared-parts.ts";

interface Context {
  batchOracle: BatchOracle;
  ledger: Ledger;
  /** Gives the runner for one step, after this many passes. `stepDone` is called when its journal is no longer needed. */
  runnerAfter(passes: number): TaskRunner;
  stepDone(): void;
}

/** Leaves the best picks so far in `held.exchanges`. It does nothing for a job that takes no exchanges. */
export async function runExchanges(
  {
    job,
    problem,
    constraints,
    picks,
  }: { job: Job; problem: Problem; constraints: Constraints; picks: Uint32Array },
  held: Pick<Checkpoint, "exchanges">,
  { batchOracle, ledger, runnerAfter, stepDone }: Context,
): Promise<void> {
  const [part] = batchOracle.parts;
  const {
    space,
    size: { passes },
  } = part;
  // On all pairs, the other algorithms are there to be compared, so their picks stay as they are.
  const isWanted = !job.algorithm.raw && (isSearchOnly(part) || job.algorithm.type === "ordered-blocks");
  if (
    !space ||
    !passes?.afterGreedy ||
    !isWanted ||
    constraints.maxPicks === 0 ||
    shortfallsOf(constraints, picks).length > 0
  )
    return;

  const sites =
    constraints.included.length +
    (constraints.budgets.length > 0 ? Math.max(1, picks.length) : constraints.maxPicks);
  const size = exchangeSize(problem.rowCount, passes.termCount, sites, widthOf(space));
  if (passes.afterGreedy === "reorder") size.steps = 0;
  const context = { space, size, constraints, rules: problem.rules, inOrder: !isSearchOnly(part) };
  if (size.steps === 0 && context.inOrder) return;
  held.exchanges ??= { steps: 0, picks, trial: picks, runnersUp: NO_ROWS, passes: ledger.passes };
  while (held.exchanges.trial) {
    let state: ExchangeState = held.exchanges;
    const runner = runnerAfter(held.exchanges.passes);
    if (state.steps === 0 && size.steps > 0) {
      state = {
        ...state,
        runnersUp: await runner.once(() => runnersUp(picks, constraints, size.candidates, batchOracle)),
      };
      runner.round("runners-up", problem.rowCount, picks.length);
    }
    held.exchanges = { ...(await exchangeStep(state, { ...context, runner })), passes: ledger.passes };
    stepDone();
  }
}

/** The rows that would gain most beside greedy's picks. Rows that fit together under the constraints come first. */
async function runnersUp(
  picks: Uint32Array,
  constraints: Constraints,
  count: number,
  batchOracle: BatchOracle,
): Promise<Uint32Array> {
  const { rowCount, included } = constraints;
  const [gains] = (await batchOracle.ask(including({ base: picks, queries: everyGain(rowCount) }, included)))
    .answers;
  const order = allRows(rowCount)
    .filter((row) => gains[row] > 0)
    .sort(highestWorthFirst(gains));
  return Uint32Array.from(new Set([...feasibleLayers(constraints, order, 2), ...order.subarray(0, count)]));
}
