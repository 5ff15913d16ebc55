/** `blockpick run`: read, prepare, select, write. Nothing is written until the selection is complete. */
import { realpath } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { join, parse } from "node:path";
import { FREE } from "../driver/cost.ts";
import type { Executor } from "../driver/executors/executor.ts";
import { LocalExecutor } from "../driver/executors/local.ts";
import { Threads } from "../driver/executors/threads.ts";
import { Ledger } from "../driver/ledger.ts";
import { prepare } from "../driver/prepare.ts";
import { select } from "../driver/select.ts";
import { readJob } from "../input/job-file.ts";
import { readProblem } from "../input/problem.ts";
import { OUTPUT_NAMES, outputFiles, resultJson } from "../report/files.ts";
import { Progress } from "../report/progress.ts";
import { summary } from "../report/summary.ts";
import { InputError } from "../shared/errors.ts";
import { inFolder, isS3 } from "../shared/storage/location.ts";
import { storageFor } from "../shared/storage/storage.ts";
import { DEFAULT_WORKERS, MOST_THREADS, type RunOptions } from "./options.ts";

export async function run(jobFile: string, options: RunOptions): Promise<void> {
  const progress = new Progress(process.stderr);
  const ledger = new Ledger((line) => progress.show(line));
  const job = await readJob(jobFile);
  const local = options.executor === "local";
  if (!local && job.algorithm.type === "lazy-greedy") {
    throw new InputError(
      `${jobFile}: lazy-greedy picks one row at a time, and runs only with --executor local.`,
    );
  }
  if (local && (options.workers ?? 0) > MOST_THREADS) {
    throw new InputError(`--workers can be at most ${MOST_THREADS} with --executor local.`);
  }
  const out = options.out ?? join("blockpick-out", parse(jobFile).name);
  const storage = await storageFor(out);
  await storage.checkWritable(out, OUTPUT_NAMES);

  const cores = Math.min(availableParallelism(), DEFAULT_WORKERS);
  const threads = new Threads(local ? (options.workers ?? cores) : cores);
  try {
    const { problem, table, files } = await readProblem(job, jobFile, (text) =>
      progress.say(`Warning: ${text}`),
    );
    await refuseToOverwrite([jobFile, ...files], out);
    const executor = local ? new LocalExecutor(threads) : await connectToLambda(options);
    progress.target = problem.rules.maxPicks;
    ledger.phase("read", table.rowCount);

    const prepared = await prepare(problem, threads);
    ledger.phase("prepare", table.rowCount, { invocations: prepared.shards.length, cost: FREE });
    const selection = await select(problem, prepared, executor, ledger);
    await storage.writeAll(out, outputFiles(selection, table, ledger.lines));

    progress.clear();
    (options.json ? process.stderr : process.stdout).write(summary(selection.result, out));
    if (options.json) process.stdout.write(resultJson(selection.result));
  } finally {
    progress.clear();
    await threads.close();
  }
}

/** Imported here so that a local run loads no AWS SDK. */
async function connectToLambda({ stage, workers = DEFAULT_WORKERS }: RunOptions): Promise<Executor> {
  const { LambdaExecutor } = await import("../driver/executors/lambda.ts");
  return LambdaExecutor.connect(stage, workers);
}

/** Selecting again from an earlier selection.csv is natural, and must not replace it. */
async function refuseToOverwrite(inputs: readonly string[], out: string): Promise<void> {
  const identify = async (location: string): Promise<string> =>
    isS3(location) ? location : realpath(location).catch(() => location);
  const outputs = await Promise.all(OUTPUT_NAMES.map((name) => identify(inFolder(out, name))));
  for (const input of inputs) {
    if (outputs.includes(await identify(input))) {
      throw new InputError(
        `${input}: the results would replace this input. Choose another folder with --out.`,
      );
    }
  }
}
