/** After the last round: scores the picks, fetches their rows, and closes the ledger. */
import { parse } from "node:path";
import { headOf } from "../../input/csv.ts";
import type { Problem } from "../../input/problem.ts";
import { fetchRows } from "../../input/read-table.ts";
import { sum } from "../../shared/arrays.ts";
import { matroidCount, type Rules } from "../../shared/constraints/rules.ts";
import type { Job } from "../../shared/job.ts";
import type { Crew } from "../../shared/task.ts";
import type { Usage } from "../../shared/usage.ts";
import type { Ending } from "../algorithms/algorithm.ts";
import { ALGORITHMS } from "../algorithms/index.ts";
import { NO_ROWS } from "../algorithms/rows.ts";
import { backdropRows, type Details, quotaUse, scatterOf } from "../details.ts";
import type { Ledger } from "../ledger.ts";
import type { Outcome, Result } from "../result.ts";
import type { Ask } from "../rounds.ts";
import { capStop, explainStop } from "../stop.ts";
import type { RunRecord } from "./record.ts";

interface Selection {
  record: RunRecord;
  job: Job;
  problem: Problem;
  rules: Rules;
  picks: Uint32Array;
  /** Absent when a cap stopped the run. */
  ending?: Ending;
}

interface Means {
  /** Absent when a cap stopped the run before its shards were built. */
  ask?: Ask;
  crew: Crew;
  ledger: Ledger;
  /** The requests that writing the results will take. */
  ahead: Partial<Usage>;
}

export async function conclude(selection: Selection, { ask, crew, ledger, ahead }: Means): Promise<Outcome> {
  const { record, job, problem, rules, picks, ending } = selection;
  // What an algorithm saw of a pick's gain is only a lower bound. So measure again, from the empty set.
  const scored = await ask?.({ base: NO_ROWS, queries: [{ kind: "ordered", measure: "gain", rows: picks }] });
  const gains = [...(scored?.answers[0] ?? [])];
  ledger.phase("evaluate", picks.length);

  const head = headOf(problem.table.layout);
  const rows = await fetchRows(
    problem.table,
    [...picks, ...backdropRows(job, problem.rowCount, picks)],
    crew,
  );
  const backdrop = rows.splice(picks.length);
  const idColumn = job.input.id === undefined ? undefined : head.indexOf(job.input.id);
  const details: Details = {
    version: 1,
    name: parse(record.jobFile).name,
    startedAt: record.startedAt,
    job,
    prices: record.prices,
    limit: rules.limit,
    quotas: quotaUse(rules, await crew.store.get(problem.labels), picks),
    scatter: scatterOf(job, head, rows, backdrop),
  };
  ledger.phase("write", picks.length, ahead);

  const { algorithm } = job;
  const result: Result = {
    version: 1,
    value: sum(gains),
    partial: !ending,
    upperBound: null,
    guarantee: ending ? ALGORITHMS[algorithm.type].guarantee(matroidCount(rules), algorithm.epsilon) : null,
    stop: ending
      ? explainStop(picks, ending, rules)
      : capStop(record.cap === "maxCost" ? "max-cost" : "max-rounds"),
    rounds: ledger.rounds,
    queries: ledger.queries,
    ...ledger.total,
    rows: problem.rowCount,
    algorithm,
    executor: record.settings.executor,
    workers: record.settings.workers,
    warnings: record.warnings,
    selected: Array.from(picks, (row, i) => (idColumn === undefined ? String(row) : rows[i][idColumn])),
    gains,
  };
  return { result, details, lines: ledger.lines, header: head.header, rows };
}
