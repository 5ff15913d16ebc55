import { matroidCount } from "../shared/constraints/rules.ts";
import type { AlgorithmSpec } from "../shared/job.ts";
import type { Problem } from "../shared/problem.ts";
import type { Guarantee } from "./algorithms/algorithm.ts";
import { ALGORITHMS } from "./algorithms/index.ts";
import { NO_ROWS } from "./algorithms/rows.ts";
import type { Cost } from "./cost.ts";
import type { Executor, Prepared } from "./executors/executor.ts";
import type { Ledger } from "./ledger.ts";
import { runRounds } from "./loop.ts";
import { explainStop, type Stop } from "./stop.ts";

/** result.json. docs/results.md describes each field. */
export interface Result {
  version: 1;
  value: number;
  upperBound: number | null;
  guarantee: Guarantee | null;
  stop: Stop;
  rounds: number;
  queries: number;
  time: number;
  cost: Cost;
  rows: number;
  algorithm: AlgorithmSpec;
  executor: Executor["name"];
  workers: number;
  selected: string[];
  gains: number[];
}

export interface Selection {
  result: Result;
  /** `result.selected`, as positions in the input. */
  picks: Uint32Array;
}

/** Runs the job's algorithm on prepared data, and scores what it picked. */
export async function select(
  problem: Problem,
  prepared: Prepared,
  executor: Executor,
  ledger: Ledger,
): Promise<Selection> {
  const { rules, ids } = problem;
  const { type, epsilon, seed } = problem.algorithm;
  ledger.phase("load", rules.rowCount, await executor.load(prepared));
  const { picks, ending } = await runRounds(ALGORITHMS[type], { rules, epsilon, seed }, executor, ledger);

  // What an algorithm saw of a pick's gain is only a lower bound. So measure again, from the empty set.
  const scored = await executor.answer({
    base: NO_ROWS,
    queries: [{ kind: "ordered", measure: "gain", rows: picks }],
  });
  const gains = [...scored.answers[0]];
  ledger.phase("evaluate", picks.length, scored);

  const result: Result = {
    version: 1,
    value: gains.reduce((sum, gain) => sum + gain, 0),
    upperBound: null,
    guarantee: ALGORITHMS[type].guarantee(matroidCount(rules), epsilon),
    stop: explainStop(picks, ending, rules),
    rounds: ledger.rounds,
    queries: ledger.queries,
    time: ledger.time,
    cost: ledger.cost,
    rows: rules.rowCount,
    algorithm: problem.algorithm,
    executor: executor.name,
    workers: executor.workers,
    selected: Array.from(picks, (row) => ids[row]),
    gains,
  };
  return { result, picks };
}
