import type { ModuleFile } from "../../custom/protocol.ts";
import type { InputFile } from "../../input/input-file.ts";
import { findInputs, findModules } from "../../job/files.ts";
import { readJob, withEffort } from "../../job/job-file.ts";
import type { Job } from "../../job/schema.ts";
import { InputError } from "../../shared/errors.ts";
import type { Files } from "../../shared/storage/files.ts";
import { type Prices, readPrices } from "../cost/prices.ts";
import type { ExecutorName } from "../executors/executor.ts";

export interface OpenJob {
  job: Job;
  inputs: InputFile[];
  modules: ModuleFile[];
  prices: Prices;
  /** Set if the job was given as data, and has no file. */
  inline?: true;
  /** Set if --effort was given, which replaces the job file's. */
  effort?: Job["effort"];
}

/** Reads the job, unless it is `given`, and the prices. It records which version of each file the run will use. */
export async function openJob(
  jobFile: string,
  { executor, prices, effort }: { executor: ExecutorName; prices?: string; effort?: Job["effort"] },
  files: Files,
  given?: Job,
): Promise<OpenJob> {
  const job = withEffort(given ?? (await readJob(jobFile, files)), effort, jobFile);
  if (executor !== "local" && job.algorithm.type === "lazy-greedy") {
    throw new InputError(
      `${jobFile}: lazy-greedy picks one row at a time, and runs only with --executor local.`,
    );
  }
  return {
    job,
    prices: await readPrices(prices, files),
    inputs: await findInputs(job, jobFile, files),
    modules: await findModules(job, jobFile, files),
    ...(given && { inline: true }),
    ...(effort && { effort }),
  };
}
