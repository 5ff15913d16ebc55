/** After the last round: scores the picks, fetches their rows, and closes the ledger. */
import { parse } from "node:path";
import type { Problem } from "../../input/problem.ts";
import { columnsOf, lookUpRows } from "../../input/read-table.ts";
import { completed, describeShortfalls, shortfallsOf } from "../../shared/constraints/minimums.ts";
import type { Rules } from "../../shared/constraints/rules.ts";
import { RunError } from "../../shared/errors.ts";
import type { Job } from "../../shared/job.ts";
import { startsWith } from "../../shared/oracle.ts";
import type { Crew } from "../../shared/task.ts";
import type { Usage } from "../../shared/usage.ts";
import type { Ending, Fractional, Setting, State } from "../algorithms/algorithm.ts";
import { STREAMS, sampled } from "../algorithms/chain.ts";
import { algorithmFor, onTrust } from "../algorithms/index.ts";
import { backdropRows, type Details, quotaUse, scatterOf } from "../details.ts";
import type { Ledger } from "../ledger.ts";
import type { Outcome, Result } from "../result.ts";
import type { Asker } from "../rounds.ts";
import { capStop, explainStop } from "../stop.ts";
import type { RunRecord } from "./record.ts";

interface Selection {
  record: RunRecord;
  job: Job;
  problem: Problem;
  rules: Rules;
  state: State;
  /** Absent when a cap stopped the run. */
  ending?: Ending;
}

interface Means {
  /** Absent when a cap stopped the run before its shards were built. */
  asker?: Asker;
  crew: Crew;
  ledger: Ledger;
  /** The requests that writing the results will take. */
  ahead: Partial<Usage>;
}

/** A run that a cap cut short still meets every minimum, with rows that it had no round left to measure. */
function meetingMinimums({ rules, state: { picks }, ending }: Selection): Uint32Array {
  const final = ending || shortfallsOf(rules, picks).length === 0 ? picks : completed(rules, picks);
  const short = shortfallsOf(rules, final);
  if (short.length === 0) return final;
  throw new RunError(
    `no selection was found that meets every min under all the rules: ${describeShortfalls(short)}. Lower a min, or loosen another rule.`,
  );
}

/** F(x), as the gains of raising one chance after another from 0. Where it is sampled, the samples are new. */
function valueOfFractional({ rows, chances }: Fractional, setting: Setting, asker: Asker): Promise<number> {
  const relaxation = { rows, unpicked: new Float64Array(rows.length), picked: chances, rate: 0 };
  return asker.valueAt(rows, sampled(relaxation, setting, STREAMS.value));
}

export async function conclude(
  selection: Selection,
  { asker, crew, ledger, ahead }: Means,
): Promise<Outcome> {
  const { record, job, problem, rules, state, ending } = selection;
  const { algorithm, setting } = algorithmFor(job, rules);
  const picks = meetingMinimums(selection);
  if (!startsWith(picks, state.picks)) ledger.notePicksReplaced();
  // What an algorithm saw of a pick's gain is only a lower bound. So measure again, from the empty set.
  const gains = (await asker?.gainsAlong(picks)) ?? [];
  const value = (await asker?.valueAt(picks, undefined, gains)) ?? 0;
  const fractional = asker &&
    state.fractional && {
      ...state.fractional,
      value: await valueOfFractional(state.fractional, setting, asker),
    };
  ledger.phase("evaluate", picks.length);

  const others = backdropRows(job, problem, picks);
  const { head, cellsOf, idOf } = await lookUpRows(
    problem.table,
    columnsOf(job),
    [...picks, ...others, ...(fractional?.rows ?? [])],
    crew,
  );
  const rows = Array.from(picks, cellsOf);
  const details: Details = {
    version: 1,
    name: parse(record.jobFile).name,
    startedAt: record.startedAt,
    job,
    prices: record.prices,
    limit: rules.limit,
    quotas: (await crew.store.get(problem.quotas)).map((quota) => quotaUse(quota, picks)),
    scatter: scatterOf(job, problem, head, rows, others.map(cellsOf)),
  };
  ledger.phase("write", picks.length, ahead);

  const result: Result = {
    version: 1,
    value,
    partial: !ending,
    upperBound: null,
    guarantee: ending ? onTrust(algorithm.guarantee(state, setting), setting) : null,
    stop: ending
      ? explainStop(picks, ending, rules, job.constraints)
      : capStop(record.cap === "maxCost" ? "max-cost" : "max-rounds"),
    rounds: ledger.rounds,
    queries: ledger.queries,
    ...ledger.total,
    rows: problem.rowCount,
    ...(problem.size.graph && { graph: problem.size.graph }),
    p: rules.p,
    algorithm: job.algorithm,
    executor: record.settings.executor,
    workers: record.settings.workers,
    warnings: record.warnings,
    ...(state.compared && { compared: state.compared }),
    selected: Array.from(picks, idOf),
    gains,
    ...(fractional && {
      fractional: {
        value: fractional.value,
        exact: !setting.own,
        guarantee: onTrust(fractional.guarantee, setting),
        ids: Array.from(fractional.rows, idOf),
        chances: [...fractional.chances],
      },
    }),
  };
  return { result, details, lines: ledger.lines, header: head.header, rows };
}
