import { availableParallelism, totalmem } from "node:os";
import { kernels } from "../../kernels/index.ts";
import { errorFrom } from "../../shared/errors.ts";
import { Files } from "../../shared/storage/files.ts";
import { isInMemory } from "../../shared/storage/location.ts";
import type { Task, WorkerContext } from "../../shared/tasks/task.ts";
import { addTo, newMeter } from "../../shared/usage.ts";
import { memoryStore } from "../../worker/memory-store.ts";
import type { ThreadReply } from "../../worker/thread.ts";
import { DiskCache } from "../cache/disk-cache.ts";
import type { Executor, Timing } from "./executor.ts";
import { Threads } from "./threads.ts";

/** The fewest entries worth a task of their own. For fewer, passing the task to a thread takes longer than it saves. */
export const LOCAL_GRAIN = 2 ** 17;

/**
 * The memory that prepared data may take: half of the machine's. The driver and the shards being built need the rest.
 */
export const spareMemory = (): number => Math.min(totalmem(), process.constrainedMemory() || Infinity) / 2;

/** Runs tasks on this machine's threads, which all read one copy of the data. */
export class LocalExecutor implements Executor {
  readonly store = memoryStore;
  readonly cache = new DiskCache();
  readonly durable = false;
  readonly storeBytes = spareMemory();
  readonly cores = availableParallelism();
  readonly taskBytes = Infinity;
  readonly architecture = "arm64"; // a local run pays for no Lambda time, so either would do
  readonly kernels = kernels().name;
  readonly atOnce: number;
  private readonly context: WorkerContext;
  private readonly threads?: Threads;

  /** `Threads` explains the options. Without `callerWorks`, the calling thread runs only lone tasks, so that its other work is seldom held up. */
  constructor(
    readonly workers: number,
    readonly grain = LOCAL_GRAIN,
    files = new Files(),
    { callerWorks = false, aloneMs = 0 } = {},
  ) {
    this.context = { store: memoryStore, files, warm: new Map() };
    if (workers > 1) this.threads = new Threads(workers, callerWorks, aloneMs);
    this.atOnce = this.threads?.atOnce ?? 1;
  }

  canRead(location: string): boolean {
    return !isInMemory(location);
  }

  /** A lone task runs on the calling thread, which would otherwise only wait for it. */
  async call<Input, Output>(
    task: Task<Input, Output>,
    input: Input,
    alone: boolean,
    timing: Timing = {},
  ): Promise<Output> {
    if (alone || task.onlyWaits || !this.threads) return task.run(input, this.context);
    const reply = await this.threads.run(task.name, input, async (): Promise<ThreadReply> => {
      const started = performance.now();
      const output = await task.run(input, this.context);
      return { output, used: newMeter(), seconds: (performance.now() - started) / 1000 };
    });
    timing.seconds = reply.seconds;
    addTo(this.context.files.meter, reply.used);
    if ("failure" in reply) throw errorFrom(reply.failure);
    return reply.output as Output;
  }

  async close(): Promise<void> {
    await this.threads?.close();
  }
}
