/** The local search of `effort: best`. It follows greedy, in steps that the run can stop between. */

import { STREAMS, seedFor } from "../../algorithms/chain.ts";
import {
  type Constraints,
  keepFeasible,
  withoutBudgets,
} from "../../constraints/intersection/constraints.ts";
import { feasibleLayers } from "../../constraints/intersection/layers.ts";
import { shortfallsOf } from "../../constraints/intersection/minimums.ts";
import type { Problem } from "../../job/problem.ts";
import type { Job } from "../../job/schema.ts";
import { greedyOrder } from "../../objectives/facility-location/exchange/order.ts";
import { isCustom } from "../../objectives/index.ts";
import { allRows, concat, sum } from "../../shared/arrays.ts";
import type { TaskRunner } from "../../shared/tasks/task.ts";
import { termsAfter } from "../../similarity/passes/space.ts";
import { tidyTask } from "../../worker/annealing.ts";
import type { Ledger } from "../cost/ledger.ts";
import type { StopPoints } from "../executors/task-runner.ts";
import type { BatchOracle } from "../rounds/batch-oracle.ts";
import { runExchanges } from "../rounds/exchanges.ts";
import { gainCostOf } from "../rounds/gain-cost.ts";
import { isSearchOnly } from "../rounds/prepared-parts.ts";
import { trueGains } from "../rounds/true-gains.ts";
import { type AnnealingPlan, annealStage, canAnneal, DEFAULT_WORK, planAnnealing } from "./annealing.ts";
import { beginPlain, hasEnded, plainStep } from "./plain-exchanges.ts";
import type { SearchState } from "./state.ts";

/** A new set must be worth more by this fraction. Less could be rounding. */
const ROUNDING = 1e-12;
/**
 * By default, plain exchanges have the moves for this many sweeps over all picks and all rows, if that is not too much
 * work.
 */
const SWEEPS = 10;
/** The work of a gain through the oracle, in the units of `DEFAULT_WORK`: for any gain, and for each of its entries. */
const [GAIN_WORK, ENTRY_WORK] = [100, 4];
/** The cost of a custom objective is unknown, so it gets about as many calls as greedy made, and at least so many. */
const [CALLS_PER_ROW, MIN_CALLS] = [10, 10_000];

interface Start {
  job: Job;
  problem: Problem;
  constraints: Constraints;
  /** The picks so far, and greedy's own before any exchanges. */
  picks: Uint32Array;
  greedyPicks: Uint32Array;
}

interface Context {
  batchOracle: BatchOracle;
  ledger: Ledger;
  stopPoints: StopPoints;
  /** The run cannot stop between this runner's tasks. */
  runner: TaskRunner;
  /** Gives a runner between whose tasks the run can stop. `stepDone` clears its journal. */
  newRunner(): TaskRunner;
  stepDone(): void;
  /** Where the converted shards are kept, for as long as the store lasts. */
  prepared: { annealing?: AnnealingPlan };
}

/**
 * Leaves its progress in `held.search`. When it returns, that has the picks, which are never worth less than those
 * given.
 */
export async function runLocalSearch(
  start: Start,
  held: { search?: SearchState },
  context: Context,
): Promise<void> {
  const { constraints, picks } = start;
  if (constraints.maxPicks === 0 || shortfallsOf(constraints, picks).length > 0) return;
  const { parts } = context.batchOracle;
  const method = canAnneal(parts, constraints, constraints.included.length + picks.length)
    ? "annealing"
    : "exchanges";
  held.search ??= { method, picks };
  const state = held.search;
  if (state.before !== undefined) return;
  // A reduced problem holds greedy's picks, but not the rows that exchanges have brought in since.
  const from = parts[0].size.graph?.kind === "reduced" ? start.greedyPicks : picks;
  state.found ??= await (method === "annealing" ? anneal : exchange)(
    { ...start, picks: from },
    state,
    context,
  );

  const polished = await polish({ ...start, picks: state.found }, state, context);
  const found = start.job.fill ? refilled(polished, start) : polished;
  const worthOf = async (some: Uint32Array): Promise<number> =>
    (await trueGains(concat(Uint32Array, [constraints.included, some]), context.batchOracle, context.runner))
      .value;
  const [before, after] = [await worthOf(picks), await worthOf(found)];
  // A linear constraint's tolerance can refuse in one order the rows that it allowed in another.
  const isFeasible = keepFeasible(withoutBudgets(constraints), found).length === found.length;
  const isBetter = isFeasible && after > before + ROUNDING * Math.abs(before);
  held.search = { method, picks: isBetter ? found : picks, before, isWhole: state.isWhole };
  if (isBetter) context.ledger.notePicksReplaced();
  context.ledger.search(
    0,
    isBetter ? after - before : 0,
    constraints.included.length + held.search.picks.length,
  );
}

/** The new picks may leave room, as under a budget. It goes first to the earlier picks. */
function refilled(found: Uint32Array, { constraints, picks }: Start): Uint32Array {
  const order = concat(Uint32Array, [picks, allRows(constraints.rowCount)]);
  return concat(Uint32Array, [found, [...feasibleLayers(constraints, order, 1, found)]]);
}

async function anneal(start: Start, state: SearchState, context: Context): Promise<Uint32Array> {
  const { job, problem, constraints, picks } = start;
  const { batchOracle, ledger, stopPoints, runner, prepared } = context;
  const leastPicks = job.fill ? picks.length : 0;
  prepared.annealing ??= await planAnnealing(
    {
      parts: batchOracle.parts,
      constraints,
      rules: problem.rules,
      picks,
      leastPicks,
      moves: job.algorithm.moves,
    },
    runner,
  );
  const plan = prepared.annealing;
  const seed = seedFor(job.algorithm.seed, STREAMS.annealing);
  const leaderOf = (searches: NonNullable<SearchState["searches"]>): (typeof searches)[number] =>
    searches.reduce((a, b) => (b.bestValue > a.bestValue ? b : a));
  for (let stage = state.stages ?? 0; stage < plan.stages; stage++) {
    await stopPoints.before();
    const searches = await annealStage(plan, stage, state.searches ?? picks, seed, runner);
    Object.assign(state, { stages: stage + 1, searches, isWhole: plan.isWhole });
    const { bestValue, startValue } = leaderOf(searches);
    ledger.search(
      plan.searches * plan.movesPerStage,
      bestValue - startValue,
      constraints.included.length + picks.length,
    );
    stopPoints.after();
  }
  const [tidied] = await runner.each(tidyTask, [
    { refs: plan.refs, picks: leaderOf(state.searches ?? []).best },
  ]);
  return tidied;
}

async function exchange(start: Start, state: SearchState, context: Context): Promise<Uint32Array> {
  const { job, constraints, picks } = start;
  const { batchOracle, ledger, stopPoints } = context;
  const maxMoves = job.algorithm.moves ?? defaultExchanges(batchOracle, constraints, picks.length);
  state.plain ??= beginPlain(picks);
  while (!hasEnded(state.plain, maxMoves)) {
    await stopPoints.before();
    const { moves } = state.plain;
    state.plain = await plainStep(state.plain, { constraints, batchOracle, maxMoves, mayShrink: !job.fill });
    ledger.search(state.plain.moves - moves, state.plain.gain, constraints.included.length + picks.length);
    stopPoints.after();
  }
  return state.plain.picks;
}

function defaultExchanges({ parts }: BatchOracle, { rowCount }: Constraints, picks: number): number {
  const entries = parts.map(({ objective, size }) => gainCostOf(objective, size, rowCount, picks));
  const affordable = parts.some(({ objective }) => isCustom(objective))
    ? Math.max(MIN_CALLS, CALLS_PER_ROW * rowCount)
    : Math.max(CALLS_PER_ROW * rowCount, DEFAULT_WORK / (GAIN_WORK + ENTRY_WORK * sum(entries)));
  return Math.min(affordable, SWEEPS * (rowCount + 1) * (picks + 2));
}

/**
 * Finishes a set for facility location on its own. If the search saw only a sample or a neighbour graph, more exchanges
 * on all rows follow. The picks are then put in greedy's order on all pairs.
 */
async function polish(start: Start, state: SearchState, context: Context): Promise<Uint32Array> {
  const { constraints, picks } = start;
  const { batchOracle, ledger, runner } = context;
  const [part, ...others] = batchOracle.parts;
  if (others.length > 0 || !part.space || picks.length === 0) return picks;
  if (isSearchOnly(part)) {
    await runExchanges({ ...start, isThorough: true }, state, {
      batchOracle,
      ledger,
      runnerAfter: context.newRunner,
      stepDone: context.stepDone,
    });
    return state.exchanges?.picks ?? picks;
  }
  if (part.size.graph?.kind !== "dense" || !part.size.passes?.afterGreedy) return picks;
  return greedyOrder(await termsAfter(constraints.included, part.space, runner), picks, part.space, runner);
}
