/** A task is the unit of work that a driver gives a worker. This file has what each side uses to run one. */

import type { Files } from "../storage/files.ts";
import type { Store } from "../storage/store.ts";

export interface WorkerContext {
  store: Store;
  files: Files;
  /** A cache of the parts that this worker has opened. It may forget any of them at any time. */
  warm: {
    get(id: string): object | undefined;
    set(id: string, part: object, options: { size: number }): void;
    clear(): void;
  };
}

/**
 * A pure function of its input, so it can be repeated, or run twice at once. Input and output are small plain data, and
 * anything large goes through the store. A worker finds it by name, through worker/tasks.ts.
 */
export interface Task<Input = never, Output = unknown> {
  name: string;
  /** Set if it only waits for a thread of its own, so that a local run need not give it a worker thread too. */
  onlyWaits?: boolean;
  /** What the progress display calls it. The default is the name of the run's phase. */
  doing?: string;
  run(input: Input, context: WorkerContext): Promise<Output>;
}

export function task<Input, Output>(
  name: string,
  run: Task<Input, Output>["run"],
  doing?: string,
): Task<Input, Output> {
  return { name, run, doing };
}

/**
 * Runs tasks for the driver. A resumed run calls the same code again from its start, and is given the results that it
 * already had. So that code must make the same calls in the same order, in this release and in later ones.
 */
export interface TaskRunner {
  store: Store;
  /** Runs the task on workers, once for each input, and no more than `atOnce` together. */
  each<Input, Output>(
    task: Task<Input, Output>,
    inputs: readonly Input[],
    atOnce?: number,
  ): Promise<Output[]>;
  /** Runs work on the driver that is too slow to repeat after a resume. The work must return plain data. */
  once<Output>(work: (runner: TaskRunner) => Promise<Output>): Promise<Output>;
  /**
   * Records that the tasks since the last round were a pass that later work waits for, and so are a round. It measured
   * `rows` rows, and the selection then has `picks` rows besides the included ones.
   */
  round(kind: string, rows: number, picks?: number): void;
  warn(message: string): void;
}

/** Wraps a runner, so that its warnings are also added to `warnings`. */
export function collectingWarnings(runner: TaskRunner, warnings: string[]): TaskRunner {
  return {
    store: runner.store,
    each: (...request) => runner.each(...request),
    once: (work) => runner.once(work),
    round: (...pass) => runner.round(...pass),
    warn(message) {
      warnings.push(message);
      runner.warn(message);
    },
  };
}
