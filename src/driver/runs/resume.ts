/** Picks up a run that has stopped. */
import { isDeepStrictEqual } from "node:util";
import { changedError, confirmUnchanged, type InputFile } from "../../input/input-file.ts";
import { parseJob } from "../../input/job-file.ts";
import { readText } from "../../input/text.ts";
import { InputError } from "../../shared/errors.ts";
import type { Files } from "../../shared/storage/files.ts";
import type { Checkpoint } from "./checkpoint.ts";
import { openJob } from "./open-job.ts";
import { type Found, findRun, type RunRecord, type Settings } from "./record.ts";
import { OustedError, RunFolder } from "./run-folder.ts";

/** Scratch expires after 7 days (serverless.yml). Data older than this might go in mid-run. */
const SCRATCH_TRUSTED_MS = 5 * 24 * 3600_000;

export type Changes = Partial<Pick<Settings, "workers" | "maxCost" | "maxRounds">>;

/** Refuses before it takes the run over, so that a refusal changes nothing. Null if the run has finished meanwhile. */
export async function reopen(
  found: Found,
  changes: Changes,
  files: Files,
): Promise<{ run: RunFolder; checkpoint: Checkpoint } | null> {
  const before = found.record;
  const confirmed = before.inputs
    ? { inputs: await confirmSameJob(before, before.inputs, files) }
    : await openJob(before.jobFile, before.settings, files);

  let latest: Found | null = found;
  let run: RunFolder | undefined;
  while (!run) {
    if (latest?.record.startedAt !== before.startedAt) throw new OustedError(found.folder);
    if (latest.record.status === "done") return null;
    // A driver that is still alive may have stored a checkpoint since we looked.
    run = await RunFolder.claim(latest, files).catch((error: unknown) => {
      if (!(error instanceof OustedError)) throw error;
      return undefined;
    });
    if (!run) latest = await findRun(found.folder, files);
  }
  const { status, owner, error, cap } = (latest as Found).record;
  if (owner) files.meter.retries++;

  const { record } = run;
  const checkpoint = await run.load().catch(async (failure: unknown) => {
    await run.fail(failure);
    throw failure;
  });
  Object.assign(record, confirmed);
  if (status === "partial" && cap) {
    record.settings[cap] = undefined;
    record.cap = checkpoint.outputs = undefined;
  }
  if (!checkpoint.outputs) record.cap = undefined;
  Object.assign(
    record.settings,
    Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== undefined)),
  );
  const stale = Date.now() - (checkpoint.data?.since ?? 0) > SCRATCH_TRUSTED_MS;
  if (stale || error?.name === "ScratchError") checkpoint.data = undefined;
  return { run, checkpoint };
}

async function confirmSameJob(
  { jobFile, job }: RunRecord,
  inputs: InputFile[],
  files: Files,
): Promise<InputFile[]> {
  // The run has its own copy of the job, so a file that is out of reach is no obstacle. One that differs is.
  const text = await readText(jobFile, files).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
  });
  if (text !== undefined && !isDeepStrictEqual(parseJob(text, jobFile), job)) throw changedError(jobFile);
  return confirmUnchanged(inputs, files);
}
