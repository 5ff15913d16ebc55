/** Runs the exchanges that follow greedy in facility location, one checkpointed step after another. */

import { NO_ROWS } from "../../algorithms/rows.ts";
import type { Constraints } from "../../constraints/intersection/constraints.ts";
import { feasibleLayers } from "../../constraints/intersection/layers.ts";

import { shortfallsOf } from "../../constraints/intersection/minimums.ts";
import type { Problem } from "../../job/problem.ts";
import type { Job } from "../../job/schema.ts";
import { shardExchangeTask } from "../../objectives/facility-location/exchange/on-shards.ts";
import { type ExchangeState, exchangeStep } from "../../objectives/facility-location/exchange/steps.ts";
import { measureFigures } from "../../objectives/facility-location/figures.ts";
import { including } from "../../oracles/base/queries.ts";
import type { SparseShard } from "../../oracles/shards/sparse-shard.ts";
import { concat, highestFirst, rowsWhere } from "../../shared/arrays.ts";
import type { Ref } from "../../shared/storage/store.ts";
import type { TaskRunner } from "../../shared/tasks/task.ts";
import type { SimilaritySpec } from "../../similarity/keys.ts";
import { afterGraph, exchangesFrom } from "../../similarity/method.ts";
import { type ExchangeSize, exchangeSize, MAX_EXCHANGED_ENTRIES } from "../../similarity/pass-sizes.ts";
import { widthOf } from "../../similarity/passes/space.ts";
import { everyGain } from "../../worker/modular-bounds.ts";
import type { Ledger } from "../cost/ledger.ts";

import type { BatchOracle } from "./batch-oracle.ts";
import { isSearchOnly } from "./prepared-parts.ts";

export interface HeldExchanges {
  /** Set once exchanges have begun. `passes` counts the run's rounds that were passes, before the step under way. */
  exchanges?: ExchangeState & { passes: number };
}

interface Context {
  batchOracle: BatchOracle;
  ledger: Ledger;
  /** Gives the runner for one step, after this many passes. `stepDone` is called when its journal is no longer needed. */
  runnerAfter(passes: number): TaskRunner;
  stepDone(): void;
}

/** The rounds to keep back under `effort: quick`, for the exchanges on the shards and for putting the picks in order. */
export const quickExchangeRounds = ([{ size }]: BatchOracle["parts"]): number =>
  size.graph?.searchOnly && size.passes?.afterGreedy ? 3 : 0;

/**
 * Leaves the best picks so far in `held.exchanges`. It does nothing for a job that takes no exchanges. `isThorough`
 * allows more steps, and takes them even where they gain little.
 */
export async function runExchanges(
  {
    job,
    problem,
    constraints,
    picks,
    isThorough = false,
  }: { job: Job; problem: Problem; constraints: Constraints; picks: Uint32Array; isThorough?: boolean },
  held: HeldExchanges,
  { batchOracle, ledger, runnerAfter, stepDone }: Context,
): Promise<void> {
  const [part] = batchOracle.parts;
  const {
    space,
    size: { passes, graph, entryCount },
  } = part;
  const isQuick = job.effort === "quick";
  // On all pairs, the other algorithms are there to be compared, so their picks stay as they are.
  const isWanted =
    !job.algorithm.raw && (isSearchOnly(part) || (job.algorithm.type === "ordered-blocks" && !isQuick));
  if (
    !space ||
    !passes?.afterGreedy ||
    !isWanted ||
    constraints.maxPicks === 0 ||
    shortfallsOf(constraints, picks).length > 0
  )
    return;

  const { rowCount } = problem;
  const [{ termCount }, width] = [passes, widthOf(space)];
  // The constraints may have allowed far fewer picks than the plan assumed, so the sizes follow the picks that were made.
  const countOf = (some: Uint32Array): number => Math.max(1, constraints.included.length + some.length);
  const spec = part.objective as SimilaritySpec;
  const isReduced = graph?.kind === "reduced";
  const leastSimilarity =
    isReduced || isThorough ? 0 : exchangesFrom(spec, rowCount, countOf(picks), isSearchOnly(part));
  // The plan to skip the passes was made before greedy ran, so check it against greedy's picks. If greedy ran out of a
  // reduced problem's candidates, only passes can find more.
  const canSkipPasses = isReduced
    ? picks.length === constraints.maxPicks
    : afterGraph(spec, { rowCount, termCount }, countOf(picks), width) === "reorder";
  const onlyReorders =
    isQuick ||
    leastSimilarity === Infinity ||
    (passes.afterGreedy === "reorder" && canSkipPasses && !isThorough);
  const sizeFor = (some: Uint32Array): ExchangeSize => ({
    ...exchangeSize(rowCount, termCount, countOf(some), width, isThorough),
    ...(onlyReorders && { steps: 0 }),
  });
  const context = { space, constraints, rules: problem.rules, inOrder: !isSearchOnly(part) };
  if (sizeFor(picks).steps === 0 && context.inOrder) return;
  if (!held.exchanges) {
    const mayEndOnShards = isSearchOnly(part) && (onlyReorders || leastSimilarity > 0);
    let trial = picks;
    if (mayEndOnShards && entryCount <= MAX_EXCHANGED_ENTRIES) {
      const runner = runnerAfter(ledger.passes);
      [trial] = await runner.each(shardExchangeTask, [
        { shards: part.refs as Ref<SparseShard>[], picks, constraints: problem.rules },
      ]);
      runner.round("exchange", graph?.sampledRows ?? termCount, trial.length);
      stepDone();
    }
    held.exchanges = { steps: 0, picks: trial, trial, runnersUp: NO_ROWS, passes: ledger.passes };
  }
  const first = held.exchanges.picks;
  while (held.exchanges.trial) {
    const size = sizeFor(held.exchanges.trial);
    const runner = runnerAfter(held.exchanges.passes);
    const firstRunnersUp = async (): Promise<Uint32Array> => {
      const rows = await runner.once(() => runnersUp(first, constraints, size.candidates, batchOracle));
      runner.round("runners-up", rowCount, first.length);
      return rows;
    };
    const isWorthSearching = async (some: Uint32Array): Promise<boolean> => {
      if (leastSimilarity === 0) return true;
      const all = concat(Uint32Array, [constraints.included, some]);
      const [{ mean, rows }] = (await measureFigures(space, [all], { gains: false, eachTerm: false }, runner))
        .nearness;
      runner.round("measure", rows, some.length);
      return mean >= leastSimilarity;
    };
    const next = await exchangeStep(held.exchanges, {
      ...context,
      size,
      runner,
      firstRunnersUp,
      isWorthSearching,
    });
    held.exchanges = { ...next, passes: ledger.passes };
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
  const order = highestFirst(
    rowsWhere(rowCount, (row) => gains[row] > 0),
    gains,
  );
  return Uint32Array.from(new Set([...feasibleLayers(constraints, order, 2), ...order.subarray(0, count)]));
}
