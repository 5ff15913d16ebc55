import type { Problem } from "../input/problem.ts";
import { InputError } from "../shared/errors.ts";
import { type Job, MOST_SHARDS } from "../shared/job.ts";
import { objectiveFor } from "../shared/objectives/index.ts";
import type { Prepared, Size } from "../shared/objectives/objective.ts";
import type { Crew } from "../shared/task.ts";
import { counted, formatBytes } from "../shared/wording.ts";
import type { Executor } from "./executors/executor.ts";

const ENTRIES_FOR_ONE_SHARD = 2 ** 14;

/**
 * Depends on the job and its data alone, because it fixes the order of every sum. More shards mean smaller objects
 * and more workers, but every gain is then added up from more pieces. The square root lets both grow slowly.
 */
export function shardCountFor({ shards }: Job, { entryCount, mostShards }: Size): number {
  const wanted = shards ?? Math.ceil(Math.sqrt(entryCount / ENTRIES_FOR_ONE_SHARD));
  return Math.max(1, Math.min(wanted, mostShards, MOST_SHARDS));
}

/** Why the shards would not fit, if they would not. */
export function misfit(
  job: Job,
  { rowCount, size }: Pick<Problem, "rowCount" | "size">,
  { storeBytes, taskBytes }: Pick<Executor, "storeBytes" | "taskBytes">,
): string | undefined {
  const { type } = job.objective;
  const needs = `${type} over ${counted(rowCount, "row")} needs ${formatBytes(size.bytes)}`;
  const advice =
    type === "facility-location" ? " Set objective.neighbors to a small number, such as 32." : "";
  if (size.bytes > storeBytes)
    return `${needs}, and this machine can spare ${formatBytes(storeBytes)}.${advice}`;
  const shardBytes = size.bytes / shardCountFor(job, size);
  if (shardBytes <= taskBytes) return undefined;
  const sizes = `in shards of ${formatBytes(shardBytes)}, and a worker can hold ${formatBytes(taskBytes)}`;
  return `${needs} ${sizes}. Raise ${size.mostShards > 1 ? "shards in the job, or " : ""}workerMemory in the stack.${advice}`;
}

export function checkFit(job: Job, jobFile: string, problem: Problem, executor: Executor): void {
  const cause = misfit(job, problem, executor);
  if (cause) throw new InputError(`${jobFile}: ${cause}`);
}

export function buildShards(job: Job, { source, size }: Problem, crew: Crew): Promise<Prepared> {
  return objectiveFor(job.objective).buildShards(source, shardCountFor(job, size), crew);
}
