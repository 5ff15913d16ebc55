/** Estimates the memory of the driver and of a worker. docs/reference/cost.md gives each constant's source. */

import { shardCountOf, sizesIn } from "../../oracles/shards/size.ts";
import { sum } from "../../shared/arrays.ts";
import { rangeBytesFor } from "../../shared/storage/ranged.ts";
import { partBudget } from "../../shared/tasks/protocol.ts";
import type { ExecutorName } from "../executors/executor.ts";
import type { StackSizes } from "../executors/lambda-limits.ts";
import { spareMemory } from "../executors/local.ts";
import type { SizeEstimate } from "./size-estimate.ts";

/** These are measured, in bytes. */
const PROCESS_BYTES = 145e6;
const THREAD_BYTES = 40e6;
/** The driver peaks either during the rounds, by its rows, or while it makes the results, by its picks. */
const [DRIVER_PER_ROW, DRIVER_PER_PICK] = [28, 320];
/** A reduced problem has a third peak, while the driver ranks all the rows to choose its candidates. */
const [RANKING_PER_ROW, RANKING_PER_CANDIDATE] = [20, 400];
/** A local run takes more: it does not force garbage collections, and the result files stay in its memory. */
const [LOCAL_PER_ROW, LOCAL_PER_PICK] = [42, 1400];
const MEMORY_PER_INPUT_BYTE = 7;
/** These follow from the code: a round lists each row once at most, and a part of a table is read, converted and stored. */
const [WORKER_PER_ROW, COPIES_OF_CHUNK] = [4, 4];
/** This is assumed: a task's input, output and entry in the journal. */
const DRIVER_PER_TASK = 2000;

export interface Headroom {
  name: string;
  unit: "bytes" | "seconds" | "calls";
  needed: number;
  allowed: number;
}

/** The bytes of all the shards. Besides its entries, a sparse shard has an index of 2 bits for every row of the table. */
export function shardBytesOf({ size, rowCount }: SizeEstimate, shards?: number): number {
  const indexed = sizesIn(size).filter(({ graph }) => graph?.kind !== "dense" && graph?.kind !== "sampled");
  return size.bytes + (sum(indexed.map((part) => shardCountOf(part, shards))) * rowCount) / 4;
}

/** `mostTasks` is the number of tasks in the largest wave. */
export function memoryLimits(
  { rowCount, picks, size, inputBytes, arrayBytes = 0 }: SizeEstimate,
  {
    executor,
    workers,
    mostTasks,
    shardBytes,
  }: { executor: ExecutorName; workers: number; mostTasks: number; shardBytes: number },
  { driverMb, workerMb }: StackSizes,
): Headroom[] {
  const limit = (name: string, needed: number, allowed: number): Headroom => ({
    name,
    unit: "bytes",
    needed,
    allowed,
  });
  const machine = 2 * spareMemory();
  if (executor === "local") {
    const driver = PROCESS_BYTES + rowCount * LOCAL_PER_ROW + picks * LOCAL_PER_PICK;
    const working = Math.max(size.workingBytes ?? 0, (inputBytes - arrayBytes) * MEMORY_PER_INPUT_BYTE);
    return [limit("memory", driver + workers * THREAD_BYTES + shardBytes + working, machine)];
  }
  const candidates = sum(sizesIn(size).map(({ graph }) => graph?.candidates ?? 0));
  const ranking = rowCount * RANKING_PER_ROW + candidates * RANKING_PER_CANDIDATE;
  const driver =
    Math.max(rowCount * DRIVER_PER_ROW, picks * DRIVER_PER_PICK, ranking) + mostTasks * DRIVER_PER_TASK;
  // A worker may be downloading a full set of shards while it still holds the last.
  const inRounds = 2 * Math.min(shardBytes, partBudget(workerMb)) + rowCount * WORKER_PER_ROW;
  const worker = Math.max(inRounds, COPIES_OF_CHUNK * rangeBytesFor(inputBytes));
  return [
    limit("driver memory", PROCESS_BYTES + driver, executor === "lambda" ? machine : driverMb * 2 ** 20),
    limit("worker memory", PROCESS_BYTES + worker, workerMb * 2 ** 20),
  ];
}
