/**
 * Shares tasks between worker threads and, if it may, the calling thread. Each new thread has to load the code and
 * optimise it again, so a short job ends sooner if the caller is one of its workers.
 */
import { availableParallelism } from "node:os";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Tinypool } from "tinypool";
import { builtFile } from "../../shared/built.ts";
import { THREAD_OPTIONS } from "../../shared/thread-options.ts";
import { releaseIfGrown } from "../../worker/freed-memory.ts";
import { type ThreadReply, type ThreadRequest, take } from "../../worker/thread.ts";

/** A task that the caller has taken stays in a thread's queue until that thread skips it, so this is far above `atOnce`. */
const MAX_SENT_TO_A_THREAD = 2 ** 16;

export class Threads {
  /** How many tasks to have under way. A busy caller cannot hand out tasks, so threads then get their next ones early. */
  readonly atOnce: number;
  private pool?: Promise<Tinypool>;
  /** The tasks that the caller may still take from the threads, with the latest last. */
  private readonly offered: (() => Promise<void>)[] = [];
  private isWorking = false;

  /**
   * With `callerWorks`, the caller is one of the workers. It then works alone for its first `aloneMs`, because a job that
   * is done by then would only be slowed by a thread.
   */
  constructor(
    private readonly workers: number,
    private readonly callerWorks: boolean,
    private aloneMs = 0,
  ) {
    this.atOnce = callerWorks ? 2 * workers : workers;
    if (aloneMs === 0) this.start();
  }

  /** Starts a thread for each core at once, so that they boot while the input is read, and any more when they are needed. */
  private start(): void {
    const count = this.callerWorks ? this.workers - 1 : this.workers;
    this.pool = import("tinypool").then(
      ({ Tinypool }) =>
        new Tinypool({
          filename: builtFile("cli/thread.js"), // the built file, because a thread cannot load TypeScript
          minThreads: Math.min(count, availableParallelism()),
          maxThreads: count,
          concurrentTasksPerWorker: this.callerWorks ? MAX_SENT_TO_A_THREAD : 1,
          ...THREAD_OPTIONS,
          idleTimeout: 2 ** 31 - 1,
        }),
    );
    this.pool.catch(() => {}); // the first task reports the failure
  }

  /** Returns a thread's reply, or that of `runHere` if the caller gets to the task first. */
  async run(name: string, input: unknown, runHere: () => Promise<ThreadReply>): Promise<ThreadReply> {
    const pool = await this.pool;
    const request: ThreadRequest = { name, input, taken: new Int32Array(new SharedArrayBuffer(4)) };
    return new Promise((resolve, reject) => {
      let isHere = false;
      pool?.run(request).then(
        (reply: ThreadReply | null) => reply && resolve(reply),
        (error: unknown) => isHere || reject(error),
      );
      if (!this.callerWorks) return;
      this.offered.push(async () => {
        isHere = take(request);
        if (isHere) await runHere().then(resolve, reject);
      });
      if (!this.isWorking) void this.work();
    });
  }

  private async work(): Promise<void> {
    this.isWorking = true;
    while (this.offered.length > 0) {
      // First let the replies in, so that the threads get more tasks before this one is busy.
      await nextTurn();
      const started = performance.now();
      await this.offered.pop()?.();
      releaseIfGrown();
      this.aloneMs -= performance.now() - started;
      if (!this.pool && this.aloneMs <= 0) this.start();
    }
    this.isWorking = false;
  }

  async close(): Promise<void> {
    await (await this.pool)?.destroy();
  }
}
