/** `blockpick status` and `blockpick cancel`. */

import { runsFolder } from "../driver/executors/machine-messages.ts";
import { type Observed, observe } from "../driver/state/liveness.ts";
import { amend, type FoundRun, findRun, RECORD_NAME } from "../driver/state/record.ts";
import { statusJson, statusLine, statusText } from "../report/status.ts";
import { InputError } from "../shared/errors.ts";
import { Files } from "../shared/storage/files.ts";
import { prettyJson, shellWord } from "../shared/wording.ts";

const RUNS_LISTED = 20;

const noRun = (folder: string): InputError =>
  new InputError(`${folder}: there is no run here (no ${RECORD_NAME})`);

export async function lookUp(folder: string, files: Files): Promise<Observed> {
  const found = await findRun(folder, files);
  if (!found) throw noRun(folder);
  return observe(found, files);
}

export async function status(
  folder: string | undefined,
  { stage, json }: { stage: string; json?: boolean },
): Promise<void> {
  const files = new Files();
  const print = (data: unknown, text: string): unknown =>
    process.stdout.write(json ? prettyJson(data) : text);
  if (folder !== undefined) {
    const run = await lookUp(folder, files);
    print(statusJson(run), statusText(run, folder));
    return;
  }
  const { bucket } = await (await import("../driver/executors/stack.ts")).findStack(stage);
  const records = (await files.s3.list(runsFolder(bucket))).filter(({ location }) =>
    location.endsWith(`/${RECORD_NAME}`),
  );
  const latest = records.sort((a, b) => b.modified - a.modified).slice(0, RUNS_LISTED);
  const passOver = (error: unknown): [] => {
    if (!(error instanceof InputError)) throw error;
    process.stderr.write(`Warning: ${error.message}\n`);
    return [];
  };
  const found = await Promise.all(
    latest.map(({ location }) => lookUp(location.slice(0, -RECORD_NAME.length - 1), files).catch(passOver)),
  );
  const runs = found.flat();
  print(
    runs.map(statusJson),
    runs.map(statusLine).join("") || `There are no runs in ${runsFolder(bucket)} yet.\n`,
  );
}

export const cancelIfRunning = (folder: string, files: Files): Promise<FoundRun | null> =>
  amend(folder, files, ({ status }) => (status === "running" ? { status: "cancelled" } : null));

export async function cancel(folder: string): Promise<void> {
  const found = await cancelIfRunning(folder, new Files());
  if (!found) throw noRun(folder);
  const { status } = found.record;
  process.stdout.write(
    status === "cancelled"
      ? `Cancelled. Any driver stops at its next checkpoint. To carry on: blockpick resume ${shellWord(folder)}\n`
      : `Nothing to cancel: the run is ${status}.\n`,
  );
}
