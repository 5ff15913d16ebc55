/** The unit of work that a driver gives a worker, and what each side has to work with. */

import type { Files } from "../storage/files.ts";
import type { Store } from "../storage/store.ts";

export interface WorkerContext {
  store: Store;
  files: Files;
  /** Parts that this worker has opened before. It may forget any of them at any time. */
  warm: {
    get(id: string): object | undefined;
    set(id: string, part: object, options: { size: number }): void;
    clear(): void;
  };
}

/**
 * A pure function of its input, so it can be repeated, or run twice at once. Input and output are small plain
 * data. Anything large goes through the store. `driver/tasks.ts` lists every task.
 */
export interface Task<Input = never, Output = unknown> {
  name: string;
  /** It hands its work to a thread of its own, so on one machine it needs no other. */
  onlyWaits?: boolean;
  run(input: Input, context: WorkerContext): Promise<Output>;
}

export function task<Input, Output>(name: string, run: Task<Input, Output>["run"]): Task<Input, Output> {
  return { name, run };
}

/**
 * The driver's side of reading and preparing data. A run that stops midway calls the same code again from its
 * start, and is given the results that it already had. So that code must make the same calls in the same order.
 */
export interface TaskRunner {
  store: Store;
  /** Runs the task on workers, once for each input, and no more than `atOnce` together. */
  each<Input, Output>(
    task: Task<Input, Output>,
    inputs: readonly Input[],
    atOnce?: number,
  ): Promise<Output[]>;
  /** Work on the driver that is too slow to repeat. It returns plain data. */
  once<Output>(work: (runner: TaskRunner) => Promise<Output>): Promise<Output>;
  warn(message: string): void;
}

/** The same crew, whose warnings are also added to a list. */
export function collectingWarnings(runner: TaskRunner, warnings: string[]): TaskRunner {
  return {
    store: runner.store,
    each: (...request) => runner.each(...request),
    once: (work) => runner.once(work),
    warn(message) {
      warnings.push(message);
      runner.warn(message);
    },
  };
}
