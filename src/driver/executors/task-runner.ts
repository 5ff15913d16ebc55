/** Gives tasks to an executor, and records their results in a journal, so that a resumed run need not repeat them. */
import pLimit from "p-limit";
import type { Store } from "../../shared/storage/store.ts";
import type { Task, TaskRunner } from "../../shared/tasks/task.ts";
import type { Ledger } from "../cost/ledger.ts";
import type { Executor, Timing } from "./executor.ts";

/** One item for each call on a runner, in order. Each holds the outputs so far, keyed by the index of their input. */
export type Journal = Record<number, { output: unknown }>[];

export interface StopPoints {
  /** Called before a task starts. It may throw, to stop the run there. */
  before(): Promise<void>;
  after(): void;
}

export interface RunnerOptions {
  /** With these, the runner can be stopped between tasks, and remembers the finished ones. */
  stopPoints?: StopPoints;
  journal?: Journal;
  /**
   * With this, passes are rounds in the ledger. `before` counts the run's passes before this runner's first, so that
   * work which is repeated after a stop is not counted again. `included` counts the included rows.
   */
  passes?: { before: number; included: number };
  /** Is told how many of a call's tasks are done, before the first and after each. */
  onTasks?(task: Task, done: number, total: number): void;
}

export class JournalingRunner implements TaskRunner {
  readonly store: Store;
  private calls = 0;
  private passCount = 0;

  constructor(
    private readonly executor: Executor,
    private readonly ledger: Ledger,
    readonly warn: (message: string) => void,
    private readonly options: RunnerOptions = {},
  ) {
    this.store = executor.store;
  }

  /** After one task fails no more are started, but those under way finish, so that they are billed. */
  async each<Input, Output>(
    task: Task<Input, Output>,
    inputs: readonly Input[],
    atOnce = Infinity,
  ): Promise<Output[]> {
    const done = this.nextEntry();
    const errors: unknown[] = [];
    let finished = Object.keys(done).length;
    this.options.onTasks?.(task, finished, inputs.length);
    const run = async (input: Input, index: number): Promise<void> => {
      if (done[index] || errors.length > 0) return;
      try {
        await this.options.stopPoints?.before();
        const [started, timing]: [number, Timing] = [performance.now(), {}];
        const output = await this.executor
          .call(task, input, inputs.length === 1, timing)
          .finally(() => this.ledger.task(timing.seconds ?? (performance.now() - started) / 1000));
        done[index] = { output };
        this.options.onTasks?.(task, ++finished, inputs.length);
        this.options.stopPoints?.after();
      } catch (error) {
        errors[index] = error;
      }
    };
    const limit = pLimit(Math.min(atOnce, this.executor[task.onlyWaits ? "workers" : "atOnce"]));
    await Promise.all(inputs.map((input, index) => limit(run, input, index)));
    if (errors.length > 0) throw errors.find(Boolean);
    return inputs.map((_, index) => done[index].output as Output);
  }

  /** Only the result of `work` is recorded. The tasks inside it are not, and the run cannot stop between them. */
  async once<Output>(work: (runner: TaskRunner) => Promise<Output>): Promise<Output> {
    const done = this.nextEntry();
    if (!done[0]) {
      await this.options.stopPoints?.before();
      done[0] = {
        output: await work(
          new JournalingRunner(this.executor, this.ledger, this.warn, { onTasks: this.options.onTasks }),
        ),
      };
      this.options.stopPoints?.after();
    }
    return done[0].output as Output;
  }

  round(kind: string, rows: number, picks = 0): void {
    const { passes } = this.options;
    if (passes && passes.before + ++this.passCount > this.ledger.passes)
      this.ledger.pass(kind, rows, passes.included + picks);
  }

  private nextEntry(): Journal[number] {
    const { journal } = this.options;
    if (!journal) return {};
    journal[this.calls] ??= {};
    return journal[this.calls++];
  }
}
