/** `blockpick doctor`. A check that needs an earlier one is left out if that one failed. */

import { checkCredentials, checkQuota, regionFinding, stackFinding } from "../doctor/account.ts";
import { type Finding, failed, ok } from "../doctor/finding.ts";
import { checkInput, checkSizes, functionChecks } from "../doctor/job.ts";
import { type Run, tryJob } from "../doctor/trial.ts";
import { LambdaExecutor } from "../driver/executors/lambda.ts";
import { LocalExecutor } from "../driver/executors/local.ts";
import { findStack, type Stack } from "../driver/executors/stack.ts";
import { type OpenJob, openJob } from "../driver/state/open-job.ts";
import { ProgressDisplay } from "../report/progress.ts";
import { findRegion } from "../shared/aws/region.ts";
import { failureOf, RunError } from "../shared/errors.ts";
import { Files } from "../shared/storage/files.ts";
import { PROTOCOL_VERSION } from "../shared/tasks/protocol.ts";
import { counted } from "../shared/wording.ts";
import { probeTask } from "../worker/probe.ts";
import { localRunner } from "./local-runner.ts";
import { run } from "./run.ts";
import type { Screen } from "./screen.ts";

const PERMISSIONS =
  "If AWS refused a request, docs/reference/aws.md lists the permissions that the commands need.";

/** It shows nothing, and lets Ctrl-C end the process. */
const SILENT: Screen = {
  progress: new ProgressDisplay({ write: () => true }),
  print() {},
  warn() {},
  showChoice() {},
  onInterrupt() {},
};

class Checklist {
  readonly counts = { ok: 0, warning: 0, failed: 0 };

  /** Runs a check, prints what it found, and returns whether it did not fail. `advice` follows an error's message. */
  async check(name: string, find: () => Finding | Promise<Finding>, advice = ""): Promise<boolean> {
    let finding: Finding;
    try {
      finding = await find();
    } catch (error) {
      finding = failed(`${failureOf(error).message.replace(/\.$/, "")}. ${advice}`.trim());
    }
    this.counts[finding.level]++;
    process.stdout.write(`${finding.level.padEnd(8)} ${name.padEnd(15)} ${finding.text}\n`);
    return finding.level !== "failed";
  }
}

export async function doctor(jobFile: string | undefined, { stage }: { stage: string }): Promise<void> {
  const list = new Checklist();
  const region = await findRegion();
  await list.check("region", () => regionFinding(region));
  if (await list.check("credentials", () => checkCredentials(region))) {
    await list.check("quotas", () => checkQuota(region));
    let stack: Stack | undefined;
    await list.check("stack", async () => {
      stack = await findStack(stage);
      return stackFinding(stack, stage);
    });
    if (stack) await checkStack(list, stack, stage, jobFile);
  }
  const { failed: failures, warning: warnings } = list.counts;
  if (failures > 0)
    throw new RunError(`${counted(failures, "check")} failed. Do what each says, and run doctor again.`);
  process.stdout.write(`No check failed${warnings > 0 ? `, with ${counted(warnings, "warning")}` : ""}.\n`);
}

async function checkStack(list: Checklist, stack: Stack, stage: string, jobFile?: string): Promise<void> {
  const files = new Files();
  const executor = new LambdaExecutor(stack, files, 1);
  try {
    const checkVersion = async (): Promise<Finding> => {
      await executor.call(probeTask, []);
      return ok(`the worker speaks protocol ${PROTOCOL_VERSION}, as this blockpick does`);
    };
    if (!(await list.check("version", checkVersion, PERMISSIONS))) return;
    const runQuietly: Run = (path, job, name, out) =>
      run(path, { executor: name, stage, out, workers: 1, cache: false }, SILENT, job);
    for (const name of ["lambda", "step-functions"] as const)
      await list.check(name, () => tryJob(name, runQuietly), PERMISSIONS);
    if (jobFile === undefined) return;

    let found: OpenJob | undefined;
    await list.check("job", async () => {
      found = await openJob(jobFile, { executor: "step-functions" }, files);
      return ok(`you can read ${jobFile} and the files that it names`);
    });
    if (!found) return;
    const opened = found;
    for (const input of opened.inputs) await list.check("input", () => checkInput(input, stack, executor));
    for (const check of functionChecks(opened)) await list.check("function", check);
    const runner = localRunner(new LocalExecutor(1), opened.prices, files, SILENT);
    await list.check("size", () => checkSizes(opened, stack, files, runner));
  } finally {
    await executor.close();
  }
}
