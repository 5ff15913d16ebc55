/** What a worker thread runs. Data arrives as views of shared memory, so nothing large is copied. */
import type { Failure } from "../../shared/errors.ts";
import { Files } from "../../shared/storage/files.ts";
import { memoryStore } from "../../shared/storage/store.ts";
import type { Workbench } from "../../shared/task.ts";
import { caught, runTask } from "../tasks.ts";

export type ThreadReply = { output: unknown } | { failure: Failure };

export const newWorkbench = (): Workbench => ({ store: memoryStore, files: new Files(), warm: new Map() });

const bench = newWorkbench();

export default function work({ name, input }: { name: string; input: unknown }): Promise<ThreadReply> {
  return caught(() => runTask(name, input, bench));
}
