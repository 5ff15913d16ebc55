import type { Circumstances, Problem } from "../input/problem.ts";
import { InputError } from "../shared/errors.ts";
import { type Job, MOST_SHARDS } from "../shared/job.ts";
import { DENSE_BYTES } from "../shared/objectives/facility/graph.ts";
import { objectiveFor } from "../shared/objectives/index.ts";
import type { Prepared, Size } from "../shared/objectives/objective.ts";
import type { Crew } from "../shared/task.ts";
import { counted, formatBytes } from "../shared/wording.ts";
import type { Executor } from "./executors/executor.ts";

const ENTRIES_FOR_ONE_SHARD = 2 ** 14;
/** A shard is one buffer, and Node reads and hashes none larger than this. */
const LARGEST_SHARD = 2 ** 31 - 2 ** 20;

/** What reading a job needs to know of where it runs. */
export function roomIn({ storeBytes }: Pick<Executor, "storeBytes">): Circumstances {
  return { spareBytes: storeBytes, denseBytes: Math.min(DENSE_BYTES, Math.floor(0.75 * storeBytes)) };
}

/**
 * Depends on the job and its data alone, because it fixes the order of every sum. More shards mean smaller objects
 * and more workers, but every gain is then added up from more pieces. The square root lets both grow slowly.
 */
export function shardCountFor({ shards }: Job, size: Size): number {
  const {
    entryCount,
    usualShards = Math.ceil(Math.sqrt(entryCount / ENTRIES_FOR_ONE_SHARD)),
    leastShards = 1,
  } = size;
  const wanted = shards ?? Math.max(usualShards, leastShards);
  return Math.max(1, Math.min(wanted, size.mostShards, MOST_SHARDS));
}

/** Why the shards would not fit, if they would not. */
export function misfit(
  job: Job,
  { rowCount, size }: Pick<Problem, "rowCount" | "size">,
  { storeBytes, taskBytes }: Pick<Executor, "storeBytes" | "taskBytes">,
): string | undefined {
  const { bytes, workingBytes = 0, graph } = size;
  const needs = `${job.objective.type} over ${counted(rowCount, "row")} needs`;
  const advice =
    graph && (graph.neighbors ?? Infinity) > 32
      ? " Set objective.neighbors to a small number, such as 32."
      : "";
  if (bytes + workingBytes > storeBytes)
    return `${needs} ${formatBytes(bytes + workingBytes)}, and this machine can spare ${formatBytes(storeBytes)}.${advice || " Run the job on AWS."}`;
  const shardBytes = bytes / shardCountFor(job, size);
  const most = Math.min(taskBytes, LARGEST_SHARD);
  if (shardBytes <= most) return undefined;
  const sizes = `in shards of ${formatBytes(shardBytes)}, and a worker can hold ${formatBytes(most)}`;
  const remedies = [
    size.mostShards > 1 && "shards in the job",
    most === taskBytes && "workerMemory in the stack",
  ];
  return `${needs} ${formatBytes(bytes)} ${sizes}. Raise ${remedies.filter(Boolean).join(", or ")}.${advice}`;
}

export function checkFit(job: Job, jobFile: string, problem: Problem, executor: Executor): void {
  const cause = misfit(job, problem, executor);
  if (cause) throw new InputError(`${jobFile}: ${cause}`);
}

/** Adds the recall, if there is one, to the problem's graph. */
export async function buildShards(job: Job, { source, size }: Problem, crew: Crew): Promise<Prepared> {
  const { shards, recall } = await objectiveFor(job.objective).buildShards(
    source,
    shardCountFor(job, size),
    crew,
    size,
  );
  if (size.graph && recall) size.graph.recall = recall;
  return shards;
}
