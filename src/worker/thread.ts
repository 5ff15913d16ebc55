/** What a worker thread runs. Data arrives as views of shared memory, so nothing large is copied. */
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Failure } from "../shared/errors.ts";
import { Files } from "../shared/storage/files.ts";
import type { WorkerContext } from "../shared/tasks/task.ts";
import type { Meter } from "../shared/usage.ts";
import { releaseIfGrown } from "./freed-memory.ts";
import { memoryStore } from "./memory-store.ts";
import { catchFailure, runTask } from "./tasks.ts";

export interface ThreadRequest {
  name: string;
  input: unknown;
  /** A flag in shared memory. Whoever sets it runs the task: a worker thread, or the thread that sent it. */
  taken: Int32Array;
}

/** `used` counts the task's requests to S3, and `seconds` leaves out its wait for a thread. */
export type ThreadReply = ({ output: unknown } | { failure: Failure }) & { used: Meter; seconds: number };

export const take = ({ taken }: ThreadRequest): boolean => Atomics.exchange(taken, 0, 1) === 0;

const warm: WorkerContext["warm"] = new Map();
let previous: Promise<unknown> = Promise.resolve();

/** Runs the tasks that it is sent one after another. It returns null for one that another thread has taken by then. */
export function work(request: ThreadRequest): Promise<ThreadReply | null> {
  const reply = previous.then(async () => {
    if (!take(request)) return null;
    const [files, started] = [new Files(), performance.now()];
    const outcome = await catchFailure(() =>
      runTask(request.name, request.input, { store: memoryStore, files, warm }),
    );
    return { ...outcome, used: files.meter, seconds: (performance.now() - started) / 1000 };
  });
  // Waiting a turn lets this reply leave before the next task begins.
  previous = reply.then(() => nextTurn()).then(releaseIfGrown);
  return reply;
}
