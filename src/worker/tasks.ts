/** Every task that a worker can be given. Threads and Lambda handlers run this same code on the same bytes. */
import { INPUT_TASKS } from "../input/chunk-tasks.ts";
import { OBJECTIVE_TASKS } from "../objectives/index.ts";
import { type Failure, failureOf, RunError } from "../shared/errors.ts";
import type { Task, Workbench } from "../shared/tasks/task.ts";
import { answerTask } from "./answer.ts";
import { assignTask } from "./assignment.ts";
import { priceTask } from "./dual-step.ts";
import { planesTask } from "./modular-bounds.ts";

const TASKS: Task[] = [...INPUT_TASKS, ...OBJECTIVE_TASKS, answerTask, planesTask, priceTask, assignTask];

export function runTask(name: string, input: unknown, bench: Workbench): Promise<unknown> {
  const found = TASKS.find((task) => task.name === name) as Task<unknown> | undefined;
  if (!found) throw new RunError(`this worker has no task called ${name}`);
  return found.run(input, bench);
}

/** An error's class does not survive the way back from a worker, so it travels as data. */
export async function caught<T>(work: () => Promise<T>): Promise<{ output: T } | { failure: Failure }> {
  try {
    return { output: await work() };
  } catch (error) {
    return { failure: failureOf(error) };
  }
}
