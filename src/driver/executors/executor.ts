import type { Store } from "../../shared/storage/store.ts";
import type { Task } from "../../shared/tasks/task.ts";
import type { Cache } from "../cache/cache.ts";
import type { Architecture } from "../cost/cost.ts";
import type { Limits } from "./fan-out.ts";

/** An executor sets `seconds` if a task took less time than its call, because it waited in a queue. */
export interface Timing {
  seconds?: number;
}

/** Where tasks run. Every executor gives the same answers, bit for bit. */
export interface Executor extends Limits {
  store: Store;
  cache: Cache;
  /** Whether the store outlives this process, so that a checkpoint can point into it. */
  durable: boolean;
  /** The most bytes that the store can hold. */
  storeBytes: number;
  /** How many tasks can compute at once. */
  cores: number;
  /** How many tasks to have under way. It can be above `workers`, if tasks wait in a queue. */
  atOnce: number;
  architecture: Architecture;
  /** The back end of the workers' kernels. */
  kernels: string;
  /** Whether workers can read this file themselves. If not, the driver copies it to the store. */
  canRead(location: string): boolean;
  /** Runs one task. `alone` means that the driver has no other task to wait for. */
  call<Input, Output>(
    task: Task<Input, Output>,
    input: Input,
    alone: boolean,
    timing?: Timing,
  ): Promise<Output>;
  close(): Promise<void>;
}

export type ExecutorName = "local" | "lambda" | "step-functions";
