/** `blockpick check`: samples a job's objective and rules for violations of what the guarantees assume. */
import { ranged } from "../../input/input-file.ts";
import { columnsOf, lookUpRows } from "../../input/read-table.ts";
import { isMonotone, isNonNegative, isOwn, singlesOf } from "../../objectives/traits.ts";
import type { Files } from "../../shared/storage/files.ts";
import type { Crew } from "../../shared/tasks/task.ts";
import type { Executor } from "../executors/executor.ts";
import { buildShards, checkFit, roomIn } from "../prepare/memory-limits.ts";
import { readProblem } from "../prepare/read-problem.ts";
import { Asker } from "../rounds/batch-oracle.ts";
import { preparedParts } from "../rounds/prepared-parts.ts";
import type { OpenJob } from "../state/open-job.ts";
import { checkMatroids } from "./matroid.ts";
import { checkObjective } from "./objective.ts";
import type { Effort, Finding } from "./search.ts";

export interface Verdict extends Omit<Finding, "counterexample"> {
  /** False only for monotonicity and non-negativity, where the job does not claim them. */
  required: boolean;
  counterexample: { ids: string[]; answer: number | boolean }[] | null;
}

/** What `--json` prints. */
export interface CheckResult extends Effort {
  version: 1;
  passed: boolean;
  rows: number;
  p: number;
  /** Whether the objective is the user's own. */
  own: boolean;
  checks: Verdict[];
}

export async function checkJob(
  { job, inputs, modules }: OpenJob,
  jobFile: string,
  effort: Effort,
  { executor, crew, files }: { executor: Executor; crew: Crew; files: Files },
): Promise<CheckResult> {
  const problem = await readProblem(job, inputs.map(ranged), modules, crew, files, roomIn(executor));
  checkFit(job, jobFile, problem, executor);
  const rules = await crew.store.get(problem.rules);
  const parts = preparedParts(job.objective, problem, await buildShards(job, problem, crew));
  const asker = await Asker.of(parts, problem.rules, {
    crew,
    limits: executor,
    meter: files.meter,
  });
  const findings = [...(await checkObjective(asker, rules, effort)), ...(await checkMatroids(rules, effort))];

  const shown = findings.flatMap(({ counterexample }) => counterexample ?? []).flatMap(({ rows }) => rows);
  const { idOf } = await lookUpRows(problem.table, columnsOf(job), shown, crew);
  const claims: Record<string, boolean> = {
    monotone: isMonotone(job.objective),
    "non-negative": isNonNegative(job.objective),
  };
  const checks = findings.map(({ subject, property, counterexample }) => ({
    subject,
    property,
    required: claims[property] ?? true,
    counterexample: counterexample?.map(({ rows, answer }) => ({ ids: rows.map(idOf), answer })) ?? null,
  }));
  const passed = checks.every(({ required, counterexample }) => !(required && counterexample));
  return {
    version: 1,
    passed,
    ...effort,
    rows: problem.rowCount,
    p: rules.p,
    own: singlesOf(job.objective).some(isOwn),
    checks,
  };
}
