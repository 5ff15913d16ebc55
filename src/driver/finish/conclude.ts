/** After the last round: bounds the optimum, scores the picks, fetches their rows, and closes the ledger. */

import { parse } from "node:path";
import type { Ending, Fractional, Setting } from "../../algorithms/algorithm.ts";
import { STREAMS, sampled } from "../../algorithms/chain.ts";
import type { Guarantee } from "../../algorithms/guarantees.ts";
import { algorithmFor, assumptionsOf } from "../../algorithms/index.ts";
import { NO_ROWS } from "../../algorithms/rows.ts";
import type { Constraints } from "../../constraints/intersection/constraints.ts";
import {
  completeMinimums,
  describeShortfalls,
  shortfallsOf,
} from "../../constraints/intersection/minimums.ts";

import type { Problem } from "../../job/problem.ts";
import type { Job } from "../../job/schema.ts";
import type { PassContext } from "../../objectives/spread/passes.ts";
import { startsWith } from "../../oracles/base/oracle.ts";
import { withCertain } from "../../oracles/base/queries.ts";
import { sizesIn } from "../../oracles/shards/size.ts";
import { concat, sum } from "../../shared/arrays.ts";
import { RunError } from "../../shared/errors.ts";
import type { TaskRunner } from "../../shared/tasks/task.ts";
import type { Usage } from "../../shared/usage.ts";
import { fileRowOf } from "../../table/chunks.ts";
import { isBound, type Ledger } from "../cost/ledger.ts";
import type { Executor } from "../executors/executor.ts";
import type { StopPoints } from "../executors/task-runner.ts";
import type { BatchOracle } from "../rounds/batch-oracle.ts";
import { isSearchOnly } from "../rounds/prepared-parts.ts";
import type { BoundState } from "../state/bound-state.ts";
import { CapReached } from "../state/caps.ts";
import { type Choices, latestPicks } from "../state/checkpoint.ts";
import type { RunRecord } from "../state/record.ts";
import { boundPlan } from "./bound-plan.ts";
import { coverageOf } from "./coverage.ts";
import { type Details, useOf } from "./details.ts";
import { afterGreedy, greedyGuarantees } from "./provenance.ts";
import { representation, representativesOf } from "./representation.ts";
import type { Outcome, Result } from "./result.ts";
import { boundBeside, randomValueOf, type Scores, scoresOf } from "./scores.ts";
import { showPicks } from "./show-picks.ts";
import { spreadScores } from "./spread-scores.ts";
import { capStop, explainStop } from "./stop.ts";
import { isOptimal, runBound, upperBoundOf } from "./upper-bound.ts";

interface Selection extends Choices {
  record: RunRecord;
  job: Job;
  problem: Problem;
  constraints: Constraints;
  /** Absent when a cap stopped the run. */
  ending?: Ending;
}

interface FinishContext {
  /** Absent when a cap stopped the run before its shards were built. */
  batchOracle?: BatchOracle;
  runner: TaskRunner;
  /** For the passes over all rows, between whose tasks a finished run can stop. */
  passRunner: TaskRunner;
  ledger: Ledger;
  executor: Pick<Executor, "kernels">;
  /** The requests that writing the results will take. */
  ahead: Partial<Usage>;
  /** The run may stop between two dual steps. It then resumes from the state in `held`. */
  stopPoints: StopPoints;
  held: { bounding?: BoundState };
}

/**
 * Returns picks that meet every minimum. If a cap stopped the run early, the missing rows are added without measuring
 * their gains.
 */
function meetingMinimums(selection: Selection): Uint32Array {
  const { constraints, ending } = selection;
  const picks = latestPicks(selection, constraints);
  const final =
    ending || shortfallsOf(constraints, picks).length === 0 ? picks : completeMinimums(constraints, picks);
  const short = shortfallsOf(constraints, final);
  if (short.length === 0) return final;
  throw new RunError(
    `no selection was found that meets every min under all the constraints: ${describeShortfalls(short)}. Lower a min, or loosen another constraint.`,
  );
}

/** Adds the included rows to a fractional solution, each with probability 1. */
function wholeFractional(
  { rows, chances: probabilities }: Fractional,
  { included }: Constraints,
): Pick<Fractional, "rows" | "chances"> {
  const whole = withCertain({ rows, unpicked: probabilities, picked: probabilities, rate: 0 }, included);
  return { rows: whole.rows, chances: whole.picked };
}

/**
 * Computes F(x) as the sum of the gains from raising each probability from 0 in turn. If F is sampled, it draws new
 * samples.
 */
function valueOfFractional(
  { rows, chances: probabilities }: Pick<Fractional, "rows" | "chances">,
  setting: Setting,
  batchOracle: BatchOracle,
): Promise<number> {
  const relaxation = { rows, unpicked: new Float64Array(rows.length), picked: probabilities, rate: 0 };
  return batchOracle.valueAt(rows, sampled(relaxation, setting, STREAMS.value));
}

/**
 * Computes the upper bound. A partial run takes no dual steps. A run that reaches --max-cost during them keeps its
 * bound so far.
 */
async function boundOf(
  { job, constraints, ending, search }: Selection,
  picks: Uint32Array,
  { batchOracle, runner, ledger, stopPoints, held }: FinishContext,
): Promise<Pick<Result, "upperBound" | "bounding">> {
  const { steps, warning } = boundPlan(job, batchOracle?.parts ?? [], picks.length);
  const searchOnly = batchOracle?.parts.some(isSearchOnly);
  const isWhole = Boolean(search?.isWhole) && !searchOnly;
  if (batchOracle && steps !== null && (ending || !searchOnly)) {
    const wanted = { steps: ending ? steps : 0, isWhole, toProve: job.effort === "best" };
    await runBound(picks, constraints, wanted, held, { batchOracle, ledger, stopPoints }).catch(
      (error: unknown) => {
        if (!(error instanceof CapReached)) throw error;
        runner.warn("The dual steps stopped at --max-cost, so the upper bound could be tighter.");
      },
    );
  }

  if (warning) runner.warn(warning);
  if (!held.bounding) return { upperBound: null };
  const lines = ledger.lines.filter(isBound);
  const assumes = assumptionsOf(job, constraints).join(", and ");
  return {
    upperBound: upperBoundOf(held.bounding, isWhole),
    bounding: {
      rounds: lines.length,
      queries: sum(lines.map(({ rows }) => rows)),
      time: sum(lines.map(({ time }) => time)),
      dollars: sum(lines.map(({ cost }) => cost.dollars)),
      ...(assumes && { assumes }),
    },
  };
}

/** Measures the picks. Spread proves its guarantee from the same figures. */
async function measure(
  { job, problem, constraints, spread }: Selection,
  picks: Uint32Array,
  { batchOracle, runner, passRunner }: FinishContext,
): Promise<Scores & { guarantee?: Guarantee | null }> {
  if (!batchOracle) return { gains: [], value: 0 };
  if (!spread) return scoresOf(job, constraints, picks, batchOracle, passRunner);
  const space = batchOracle.parts[0].space as PassContext["space"];
  return spreadScores(job, picks, spread, { space, constraints, rules: problem.rules, runner });
}

export async function conclude(selection: Selection, context: FinishContext): Promise<Outcome> {
  const { record, job, problem, constraints, state = { picks: NO_ROWS }, search } = selection;
  // The local search leaves no row that gains and fits.
  const ending: Ending | undefined =
    selection.ending && search?.method === "annealing" ? { reason: "no-gain" } : selection.ending;
  const { batchOracle, runner, ledger, ahead } = context;
  const { setting } = algorithmFor(job, constraints);
  const chosen = meetingMinimums(selection);
  if (!startsWith(chosen, state.picks)) ledger.notePicksReplaced();
  const picks = concat(Uint32Array, [constraints.included, chosen]);
  runner.store.reclaim?.();
  const bound = await boundOf(selection, picks, context);
  runner.store.reclaim?.();

  const scores = await measure(selection, picks, context);
  const { gains, value, parts } = scores;
  const { upperBound, fit } = boundBeside(bound.upperBound, scores, problem.size);
  const whole = state.fractional && wholeFractional(state.fractional, constraints);
  const fractional = batchOracle &&
    whole && { ...whole, value: await valueOfFractional(whole, setting, batchOracle) };
  const { weights, terms } = batchOracle ? await representation(job, picks, batchOracle, scores.figures) : {};
  // A run that met a cap measures only what its result must have.
  const oracle = ending && batchOracle;
  const randomValue =
    oracle &&
    (await randomValueOf(job, constraints, picks, scores, {
      batchOracle: oracle,
      runner: context.passRunner,
    }));
  const { coverage, uncovered } = oracle ? await coverageOf(picks, oracle) : {};
  ledger.phase("evaluate", picks.length);

  const use = await useOf(problem, picks, runner);
  const {
    header,
    lines: rows,
    ids,
    storedIds,
    fractionalIds,
    scatter,
    overview,
  } = await showPicks(
    {
      job,
      problem,
      inputBytes: record.inputs?.[0].size ?? 0,
      parts: oracle?.parts ?? [],
      picks,
      scores,
      weights,
      uncovered,
      quotaColumns: use.quotas.map(({ by }) => by),
      fractionalRows: fractional?.rows ?? NO_ROWS,
    },
    runner,
  );
  const representatives = terms && (await representativesOf(job, problem, terms, storedIds, runner));
  const details: Details = {
    version: 1,
    name: parse(record.jobFile).name,
    startedAt: record.startedAt,
    job,
    prices: record.prices,
    limit: constraints.limit === null ? null : constraints.included.length + constraints.limit,
    quotas: use.quotas,
    scatter,
    overview,
  };
  // Each block of lines that is in scratch will be read once.
  const stored = [...rows, ...(representatives?.rows ?? [])].filter(({ bytes, value }) => !bytes && !value);
  ledger.phase("write", picks.length, { ...ahead, s3Gets: (ahead.s3Gets ?? 0) + stored.length });

  // What is proven of a search on a shortcut does not hold for all pairs.
  const searchOnly = batchOracle?.parts.some(isSearchOnly);
  const isProven = ending && !searchOnly && !selection.spread;
  const guarantees = isProven ? greedyGuarantees(job, constraints, selection) : undefined;
  const graph = sizesIn(problem.size).find((size) => size.graph)?.graph;
  const result: Result = {
    version: 1,
    value,
    ...(randomValue !== undefined && { randomValue }),
    ...(fit && { fit }),
    ...(coverage && { coverage }),
    ...(scores.spread && { spread: scores.spread }),
    partial: !ending,
    ...bound,
    upperBound,
    ...(isOptimal(value, upperBound, fit, context.held.bounding) && { optimal: true }),
    guarantee: scores.guarantee ?? guarantees?.set ?? null,
    stop: ending
      ? explainStop(chosen, ending, constraints, job, searchOnly)
      : capStop(record.cap === "maxCost" ? "max-cost" : "max-rounds"),
    rounds: ledger.rounds,
    queries: ledger.queries,
    ...ledger.total,
    rows: problem.rowCount,
    ...(problem.table.layout.drops && { dropped: problem.table.dropped.length }),
    ...(graph && { graph }),
    ...(parts && { parts }),
    ...(use.budgets.length > 0 && { budgets: use.budgets }),
    p: constraints.p,
    ...(job.effort && { effort: job.effort }),
    algorithm: job.algorithm,
    executor: record.settings.executor,
    workers: record.settings.workers,
    kernels: context.executor.kernels,
    warnings: record.warnings,
    ...(state.compared && { compared: state.compared }),
    ...afterGreedy(selection, constraints, chosen, ledger.lines),
    selected: ids,
    indexes: Array.from(picks, (row) => fileRowOf(problem.table.dropped, row)),
    gains,
    ...(weights && { weights }),
    ...(fractional && {
      fractional: {
        value: fractional.value,
        exact: !setting.samples && !searchOnly,
        guarantee: guarantees?.fractional ?? null,
        ids: fractionalIds,
        chances: [...fractional.chances],
      },
    }),
  };
  return { result, details, lines: ledger.lines, header, rows, representatives };
}
