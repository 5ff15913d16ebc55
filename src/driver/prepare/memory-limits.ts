import type { Problem } from "../../job/problem.ts";
import type { Job } from "../../job/schema.ts";
import type { Prepared } from "../../objectives/base/preparation.ts";
import { singlesOf, traitsOf } from "../../objectives/index.ts";
import { preparationOf } from "../../objectives/mixture.ts";
import { keepsFeatures, shardCountOf, sizesIn } from "../../oracles/shards/size.ts";
import { InputError } from "../../shared/errors.ts";
import type { TaskRunner } from "../../shared/tasks/task.ts";
import { counted, formatBytes } from "../../shared/wording.ts";
import { DENSE_BYTES } from "../../similarity/graph.ts";
import type { Space } from "../../similarity/passes/space.ts";
import type { Executor } from "../executors/executor.ts";
import type { ReadContext } from "./read-problem.ts";

/** The largest shard. A shard is one buffer, and Node cannot read or hash a larger one. */
const MAX_SHARD_BYTES = 2 ** 31 - 2 ** 20;

/** The memory limits that apply to reading a job on this executor. */
export function roomIn({ storeBytes }: Pick<Executor, "storeBytes">): ReadContext {
  return { spareBytes: storeBytes, denseBytes: DENSE_BYTES, allPairs: true };
}

/** Explains why the shards would not fit in memory, or returns undefined if they would. */
export function misfit(
  job: Job,
  { rowCount, size }: Pick<Problem, "rowCount" | "size">,
  { storeBytes, taskBytes }: Pick<Executor, "storeBytes" | "taskBytes">,
): string | undefined {
  const { bytes, workingBytes = 0 } = size;
  const needs = `${job.objective.type} over ${counted(rowCount, "row")} needs`;
  const isWide = sizesIn(size).some(
    ({ graph }) => graph && graph.kind !== "reduced" && (graph.neighbors ?? Infinity) > 32,
  );
  const advice = isWide ? " Set objective.neighbors to a small number, such as 32." : "";
  if (bytes + workingBytes > storeBytes)
    return `${needs} ${formatBytes(bytes + workingBytes)}, and this machine can spare ${formatBytes(storeBytes)}.${advice || " Run the job on AWS."}`;
  const shardBytes = sizesIn(size).map((part) => part.bytes / shardCountOf(part, job.shards));
  const most = Math.min(taskBytes, MAX_SHARD_BYTES);
  const part = shardBytes.findIndex((bytes) => bytes > most);
  if (part < 0) return undefined;
  const sizes = `in shards of ${formatBytes(shardBytes[part])}, and a worker can hold ${formatBytes(most)}`;
  const remedies = [
    sizesIn(size)[part].mostShards > 1 &&
      !traitsOf(singlesOf(job.objective)[part]).shardsHoldAllRows &&
      "shards in the job",
    most === taskBytes && "workerMemory in the stack",
  ].filter(Boolean);
  const remedy = remedies.length > 0 ? `Raise ${remedies.join(", or ")}.` : "Use fewer rows.";
  return `${needs} ${formatBytes(bytes)} ${sizes}. ${remedy}${advice}`;
}

export function checkFit(job: Job, jobFile: string, problem: Problem, executor: Executor): void {
  const cause = misfit(job, problem, executor);
  if (cause) throw new InputError(`${jobFile}: ${cause}`);
}

/**
 * Builds the objective's shards, unless they are `cached`, and keeps the rows that later passes need. It may record what
 * it learns in the problem's size, such as the recall of a search.
 */
export async function buildObjective(
  job: Job,
  { source, size, rules }: Problem,
  runner: TaskRunner,
  cached?: Prepared,
): Promise<{ shards: Prepared; spaces: (Space | null)[] }> {
  const preparation = preparationOf(job.objective);
  const spaces = (keepsFeatures(size) && (await preparation.openSpaces?.(source, size, runner))) || [];
  const count = shardCountOf(size, job.shards);
  return {
    spaces,
    shards:
      cached ??
      (await preparation.buildShards(source, count, runner, size, {
        constraints: rules,
        spaces,
        isQuick: job.effort === "quick",
      })),
  };
}
