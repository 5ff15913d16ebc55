/** Every task that a worker can be given. Threads and Lambda handlers run this same code on the same bytes. */

import { INPUT_TASKS, parseTaskFor } from "../input/chunk-tasks.ts";
import { mainTable, rowCounter } from "../job/main-table.ts";
import { idColumn } from "../job/row-lists.ts";
import { OBJECTIVES } from "../objectives/index.ts";
import { type Failure, failureOf, RunError } from "../shared/errors.ts";
import type { Task, WorkerContext } from "../shared/tasks/task.ts";
import type { ChunkReader } from "../table/chunks.ts";
import { ID_JOIN_TASKS } from "../table/id-join.ts";
import { ANNEALING_TASKS } from "./annealing.ts";
import { answerTask } from "./answer.ts";
import { assignTask } from "./assignment.ts";
import { dualStepTask } from "./dual-step.ts";
import { modularBoundsTask } from "./modular-bounds.ts";
import { probeTask } from "./probe.ts";
import { sortTermsTask, writeTermsTask } from "./representative-rows.ts";
import { sortPicksTask, writePicksTask } from "./selection-rows.ts";

import { uncoveredTask } from "./uncovered.ts";

const READERS: ChunkReader[] = [
  mainTable,
  rowCounter,
  idColumn,
  ...OBJECTIVES.flatMap(({ preparation }) => preparation.readers),
];

const TASKS: Task[] = [
  parseTaskFor(READERS),
  ...INPUT_TASKS,
  ...ID_JOIN_TASKS,
  ...OBJECTIVES.flatMap(({ preparation }) => preparation.tasks),
  answerTask,
  modularBoundsTask,
  dualStepTask,
  assignTask,
  uncoveredTask,
  sortPicksTask,
  writePicksTask,
  sortTermsTask,
  writeTermsTask,
  probeTask,
  ...ANNEALING_TASKS,
];

export function runTask(name: string, input: unknown, context: WorkerContext): Promise<unknown> {
  const found = TASKS.find((task) => task.name === name) as Task<unknown> | undefined;
  if (!found) throw new RunError(`this worker has no task called ${name}`);
  return found.run(input, context);
}

/** Returns a task's failure as plain data, because an error's class is lost on the way back from a worker. */
export async function catchFailure<T>(work: () => Promise<T>): Promise<{ output: T } | { failure: Failure }> {
  try {
    return { output: await work() };
  } catch (error) {
    return { failure: failureOf(error) };
  }
}
