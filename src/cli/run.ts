/** `blockpick run`. */
import { randomUUID } from "node:crypto";
import { join, parse } from "node:path";
import { cacheIsOff } from "../driver/cache/disk-cache.ts";
import { runFolderFor, runsFolder } from "../driver/executors/machine-messages.ts";
import { workersFor } from "../driver/executors/workers.ts";
import { openJob } from "../driver/state/open-job.ts";
import {
  hasResults,
  newRecord,
  type Pointer,
  type RunRecord,
  type Settings,
} from "../driver/state/record.ts";
import { RunFolder } from "../driver/state/run-folder.ts";
import type { Job } from "../job/schema.ts";
import { checkDestination } from "../report/destination.ts";
import { sum } from "../shared/arrays.ts";
import { Files } from "../shared/storage/files.ts";
import { counted } from "../shared/wording.ts";
import { connect } from "./connect.ts";
import { drive } from "./drive.ts";
import type { RunOptions } from "./options.ts";
import { standardScreen } from "./screen.ts";
import { Terminal } from "./terminal.ts";

/** With a `given` job, `jobFile` only names the run, and paths are relative to its folder. */
export async function run(
  jobFile: string,
  options: RunOptions,
  screen = standardScreen(),
  given?: Job,
): Promise<void> {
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
  const opened = await openJob(jobFile, options, files, given);
  if (options.dryRun)
    return (await import("./dry-run.ts")).dryRun(opened, settings, files, screen, options.json);

  const out = options.out ?? join("blockpick-out", parse(jobFile).name);
  await checkDestination(out, jobFile, opened, files);

  const exporter = (options.output ?? options.rest) ? await import("./export.ts") : undefined;
  const record = {
    ...newRecord(jobFile, settings, opened),
    ...(await exporter?.planExports(options, { ...opened, jobFile }, out, files)),
  };

  const terminal = new Terminal(screen, out, options.json);
  const onReplace = (earlier: RunRecord | Pointer): void => {
    if ("exported" in earlier) record.exported = earlier.exported;
    const warn = (what: string): void => screen.warn(`this replaces ${what}.`);
    if ("at" in earlier) warn(`the pointer in ${out} to the run in ${earlier.at}, which is left as it is`);
    else if (!hasResults(earlier))
      warn(`an unfinished run in ${out} (${earlier.status}, ${counted(earlier.standing.rounds, "round")})`);
  };
  const connection = await connect(
    settings,
    files,
    options.workers ? undefined : sum(opened.inputs.map(({ size }) => size)),
  );
  try {
    // The stack's functions may write only under runs/ in its bucket. For any other --out, the run goes there, and its
    // results are fetched.
    const bucket = connection.machineOf?.bucket;
    const folder =
      !bucket || out.startsWith(`${runsFolder(bucket)}/`)
        ? out
        : runFolderFor(bucket, jobFile, new Date(), randomUUID());
    await drive(RunFolder.begin(folder, record, files, onReplace), { lines: [] }, connection, terminal, {
      detach,
      since,
    });
  } finally {
    await connection.executor.close();
  }
  if (record.exports && !detach) await exporter?.writeExports(record.exports, terminal, files);
}
