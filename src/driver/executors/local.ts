import { availableParallelism, totalmem } from "node:os";
import { Tinypool } from "tinypool";
import { builtFile } from "../../shared/built.ts";
import { errorFrom } from "../../shared/errors.ts";
import { Files } from "../../shared/storage/files.ts";
import { isInMemory } from "../../shared/storage/location.ts";
import type { Task, WorkerContext } from "../../shared/tasks/task.ts";
import { addTo } from "../../shared/usage.ts";
import { memoryStore } from "../../worker/memory-store.ts";
import type { ThreadReply } from "../../worker/thread.ts";
import { DiskCache } from "../cache/disk-cache.ts";
import type { Executor } from "./executor.ts";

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
  private readonly context: WorkerContext;
  private readonly pool?: Tinypool;

  /** Starts a thread for each core at once, so that they boot while the input is read, and any more when they are needed. */
  constructor(
    readonly workers: number,
    readonly grain = LOCAL_GRAIN,
    files = new Files(),
  ) {
    this.context = { store: memoryStore, files, warm: new Map() };
    if (workers === 1) return;
    this.pool = new Tinypool({
      filename: builtFile("cli/thread.js"), // the built file, because a thread cannot load TypeScript
      minThreads: Math.min(workers, this.cores),
      maxThreads: workers,
      execArgv: [], // threads must not inherit the caller's flags, such as --eval
      idleTimeout: 2 ** 31 - 1,
    });
  }

  canRead(location: string): boolean {
    return !isInMemory(location);
  }

  /** A lone task runs on the calling thread, which would otherwise only wait for it. */
  async call<Input, Output>(task: Task<Input, Output>, input: Input, alone: boolean): Promise<Output> {
    if (alone || task.onlyWaits || !this.pool) return task.run(input, this.context);
    const reply: ThreadReply = await this.pool.run({ name: task.name, input });
    addTo(this.context.files.meter, reply.used);
    if ("failure" in reply) throw errorFrom(reply.failure);
    return reply.output as Output;
  }

  async close(): Promise<void> {
    await this.pool?.destroy();
  }
}
