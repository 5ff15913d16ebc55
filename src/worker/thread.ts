/** What a worker thread runs. Data arrives as views of shared memory, so nothing large is copied. */
import type { Failure } from "../shared/errors.ts";
import { Files } from "../shared/storage/files.ts";
import type { WorkerContext } from "../shared/tasks/task.ts";
import type { Meter } from "../shared/usage.ts";
import { memoryStore } from "./memory-store.ts";
import { catchFailure, runTask } from "./tasks.ts";

/** `used` counts the task's requests to S3. */
export type ThreadReply = ({ output: unknown } | { failure: Failure }) & { used: Meter };

const warm: WorkerContext["warm"] = new Map();

export default async function work({ name, input }: { name: string; input: unknown }): Promise<ThreadReply> {
  const files = new Files();
  return {
    ...(await catchFailure(() => runTask(name, input, { store: memoryStore, files, warm }))),
    used: files.meter,
  };
}
