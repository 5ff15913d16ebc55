/** Takes a prepared job through all that chooses its picks: greedy, exchanges, `fill` and local search. */

import type { Ending } from "../algorithms/algorithm.ts";
import { filling } from "../algorithms/fill.ts";
import { algorithmFor } from "../algorithms/index.ts";
import type { Constraints } from "../constraints/intersection/constraints.ts";
import type { Problem } from "../job/problem.ts";
import type { Job } from "../job/schema.ts";
import { isSpread } from "../objectives/index.ts";
import { noPicks } from "../objectives/spread/passes.ts";
import type { SparseShard } from "../oracles/shards/sparse-shard.ts";
import type { Ref } from "../shared/storage/store.ts";
import type { TaskRunner } from "../shared/tasks/task.ts";
import type { Ledger } from "./cost/ledger.ts";
import type { StopPoints } from "./executors/task-runner.ts";
import type { BatchOracle } from "./rounds/batch-oracle.ts";
import { quickExchangeRounds, runExchanges } from "./rounds/exchanges.ts";
import { runRounds } from "./rounds/loop.ts";
import { runLocalSearch } from "./search/local-search.ts";
import { exchangeSpread } from "./spread/exchanges.ts";
import { runSpread, type SpreadContext } from "./spread/rounds.ts";
import { type Choices, latestPicks, type PreparedData } from "./state/checkpoint.ts";

export interface ChoosingContext {
  batchOracle: BatchOracle;
  ledger: Ledger;
  /** Rounds stop at every cap. The local search has no rounds, so it stops only at --max-cost. */
  stopPoints: { rounds: StopPoints; search: StopPoints };
  /** With `passesBefore`, the runner's passes are rounds, after that many. */
  runner(stopPoints?: StopPoints, passesBefore?: number): TaskRunner;
  prepared: Pick<PreparedData, "journal" | "annealing">;
}

/** Continues from `held`, and keeps its progress there. It returns why greedy ended. */
export async function choosePicks(
  given: { job: Job; problem: Problem; constraints: Constraints },
  held: Choices,
  { batchOracle, ledger, stopPoints, runner, prepared }: ChoosingContext,
): Promise<Ending> {
  const { job, problem, constraints } = given;
  if (isSpread(job.objective)) {
    const [{ space, refs }] = batchOracle.parts;
    const rows = { space: space as SpreadContext["space"], shards: refs as Ref<SparseShard>[] };
    const context = { ...rows, job, constraints, ledger, rules: problem.rules, runner: runner() };
    held.spread ??= { farthest: noPicks(constraints.rowCount) };
    const ending = await runSpread(held.spread, { ...context, stopPoints: stopPoints.rounds });
    if (job.effort === "best")
      await exchangeSpread(held.spread, { ...context, stopPoints: stopPoints.search });
    return ending;
  }
  const passes = ledger.passes + quickExchangeRounds(batchOracle.parts);
  const { algorithm, setting } = algorithmFor(job, constraints, passes);
  const rounds = { batchOracle, ledger, stopPoints: stopPoints.rounds };
  const ending = await runRounds(algorithm, setting, held, rounds);
  const greedyPicks = latestPicks({ state: held.state }, constraints);

  const stepDone = (): void => {
    prepared.journal = [];
  };
  const runnerAfter = (before: number): TaskRunner => runner(stopPoints.rounds, before);
  await runExchanges({ ...given, picks: greedyPicks }, held, { batchOracle, ledger, runnerAfter, stepDone });

  if (job.fill) {
    const unfilled = latestPicks({ state: held.state, exchanges: held.exchanges }, constraints);
    held.filled ??= {};
    await runRounds(filling(unfilled), setting, held.filled, rounds);
  }
  if (job.effort === "best")
    await runLocalSearch(
      { ...given, picks: latestPicks({ ...held, search: undefined }, constraints), greedyPicks },
      held,
      {
        batchOracle,
        ledger,
        stopPoints: stopPoints.search,
        runner: runner(),
        newRunner: () => runner(stopPoints.search),
        stepDone,
        prepared,
      },
    );
  return ending;
}
