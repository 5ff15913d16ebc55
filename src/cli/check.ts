/** `blockpick check`. It runs on this machine's threads, and writes nothing. */

import { checkJob } from "../driver/check/index.ts";
import { LocalExecutor } from "../driver/executors/local.ts";
import { workersFor } from "../driver/executors/workers.ts";
import { openJob } from "../driver/state/open-job.ts";
import { checkText } from "../report/check.ts";
import { Files } from "../shared/storage/files.ts";
import { prettyJson } from "../shared/wording.ts";
import { localRunner } from "./local-runner.ts";
import type { CheckOptions } from "./options.ts";
import { standardScreen } from "./screen.ts";

export async function check(jobFile: string, { trials, seed, json, workers }: CheckOptions): Promise<void> {
  const files = new Files();
  const opened = await openJob(jobFile, { executor: "local" }, files);
  const executor = new LocalExecutor(workersFor("local", { workers }));
  const effort = { trials, seed: seed ?? opened.job.algorithm.seed };
  const runner = localRunner(executor, opened.prices, files, standardScreen());
  const result = await checkJob(opened, jobFile, effort, { executor, runner, files }).finally(() =>
    executor.close(),
  );
  process.stdout.write(json ? prettyJson(result) : checkText(result));
  if (!result.passed) process.exitCode = 1;
}
