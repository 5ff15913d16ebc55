/** How `blockpick status` describes a run. */
import type { Observed } from "../driver/state/liveness.ts";
import type { Status } from "../driver/state/record.ts";
import { counted, formatDollars, formatNumber, shellWord } from "../shared/wording.ts";
import { describeStep } from "./progress.ts";
import { describeWorkers, factSheet } from "./summary.ts";

/** The status to show. "stopped" means that the driver ended without recording it. */
const statusOf = ({ record, abandoned }: Observed): Status | "stopped" =>
  abandoned ? "stopped" : record.status;

export function statusJson(run: Observed): object {
  const { standing, settings, startedAt, updatedAt, warnings, jobFile, machine, error } = run.record;
  const cause = error?.message ?? run.abandoned ?? null;
  const place = { run: run.folder, job: jobFile, execution: machine?.execution ?? null };
  return { status: statusOf(run), cause, ...place, ...standing, ...settings, startedAt, updatedAt, warnings };
}

/** `given` is the folder as the user named it. */
export function statusText(run: Observed, given: string): string {
  const { record, folder } = run;
  const { phase, rounds, selected, target, dollars, step } = record.standing;
  const status = statusOf(run);
  const picks = target > 0 ? `, ${formatNumber(selected)} of ${formatNumber(target)} picked` : "";
  const elsewhere = folder !== given;
  const resume = `blockpick resume ${shellWord(given)}`;
  let next = `${resume} carries on`;
  if (status === "running") next = record.machine ? `${resume} waits for it` : `${resume} takes it over`;
  if (status === "done") next = elsewhere ? `${resume} fetches the results` : "";
  return factSheet(`${given}: ${status}${status === "running" ? `, ${phase}` : ""}`, {
    cause: record.error?.message ?? run.abandoned,
    progress: counted(rounds, "round") + picks,
    step: status === "running" && step && describeStep(step),
    cost: dollars > 0 && `an estimated ${formatDollars(dollars)}`,
    job: record.jobFile,
    workers: describeWorkers(record.settings),
    kept: elsewhere && folder,
    execution: record.machine?.execution,
    started: record.startedAt,
    updated: record.updatedAt,
    warnings: record.warnings.join(" "),
    next,
  });
}

export function statusLine(run: Observed): string {
  const { selected, dollars } = run.record.standing;
  return `${statusOf(run).padEnd(11)} ${counted(selected, "pick").padStart(14)} ${formatDollars(dollars).padStart(9)}  ${run.folder}\n`;
}
