/** `blockpick run`. */
import { randomUUID } from "node:crypto";
import { realpath } from "node:fs/promises";
import { join, parse } from "node:path";
import { cacheIsOff } from "../driver/cache/disk-cache.ts";
import { runFolderFor, runsFolder } from "../driver/runs/machine.ts";
import { openJob } from "../driver/runs/open-job.ts";
import {
  hasResults,
  newRecord,
  type Pointer,
  RECORD_NAME,
  type RunRecord,
  type Settings,
} from "../driver/runs/record.ts";
import { RunFolder } from "../driver/runs/run-folder.ts";
import { OUTPUTS } from "../report/files.ts";
import { InputError } from "../shared/errors.ts";
import { Files } from "../shared/storage/files.ts";
import { absolute, inFolder, isS3 } from "../shared/storage/location.ts";
import { counted } from "../shared/wording.ts";
import { connect } from "./connect.ts";
import { drive } from "./drive.ts";
import type { RunOptions } from "./options.ts";
import { Terminal } from "./terminal.ts";
import { workersFor } from "./workers.ts";

const WRITTEN = [...OUTPUTS.names, RECORD_NAME];

export async function run(jobFile: string, options: RunOptions): Promise<void> {
  const since = performance.now();
  const { executor, stage, maxCost, maxRounds, detach } = options;
  const cache = options.cache && !cacheIsOff();
  const settings: Settings = {
    executor,
    stage,
    workers: workersFor(executor, options),
    maxCost,
    maxRounds,
    cache,
  };
  const files = new Files();
  const opened = await openJob(jobFile, options, files);
  if (options.dryRun) return (await import("./dry-run.ts")).dryRun(opened, settings, files, options.json);

  const out = options.out ?? join("blockpick-out", parse(jobFile).name);
  await files.at(out).checkWritable(out, WRITTEN);
  await refuseToOverwrite([jobFile, ...opened.inputs.map(({ name }) => name)], out);

  const terminal = new Terminal(out, options.json);
  const onReplace = (earlier: RunRecord | Pointer): void => {
    const warn = (what: string): void => terminal.progress.say(`Warning: this replaces ${what}.`);
    if ("at" in earlier) warn(`the pointer in ${out} to the run in ${earlier.at}, which is left as it is`);
    else if (!hasResults(earlier))
      warn(`an unfinished run in ${out} (${earlier.status}, ${counted(earlier.standing.rounds, "round")})`);
  };
  const connection = await connect(settings, files);
  try {
    // The stack's functions may write only among its own runs. Results that belong elsewhere are fetched from there.
    const bucket = connection.machineOf?.bucket;
    const folder =
      !bucket || out.startsWith(`${runsFolder(bucket)}/`)
        ? out
        : runFolderFor(bucket, jobFile, new Date(), randomUUID());
    const record = { ...newRecord(absolute(jobFile), settings), ...opened };
    await drive(RunFolder.begin(folder, record, files, onReplace), { lines: [] }, connection, terminal, {
      detach,
      since,
    });
  } finally {
    await connection.executor.close();
  }
}

/** Selecting again from an earlier selection.csv is natural, and must not replace it. */
async function refuseToOverwrite(inputs: readonly string[], out: string): Promise<void> {
  const identify = async (location: string): Promise<string> =>
    isS3(location) ? location : realpath(location).catch(() => location);
  const outputs = await Promise.all(WRITTEN.map((name) => identify(inFolder(out, name))));
  for (const input of inputs) {
    if (outputs.includes(await identify(input))) {
      throw new InputError(
        `${input}: the results would replace this input. Choose another folder with --out.`,
      );
    }
  }
}
