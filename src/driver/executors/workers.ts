import { availableParallelism } from "node:os";
import { InputError } from "../../shared/errors.ts";
import type { ExecutorName } from "./executor.ts";
import { MACHINE_WORKERS, MAX_MACHINE_WORKERS } from "./machine-messages.ts";

const DEFAULT_WORKERS = 16;

/**
 * The default and the largest number of workers. The limit keeps a typing mistake from starting thousands of threads.
 */
const WORKERS: Record<ExecutorName, { byDefault: number; max: number }> = {
  local: { byDefault: Math.min(availableParallelism(), DEFAULT_WORKERS), max: 256 },
  lambda: { byDefault: DEFAULT_WORKERS, max: Infinity },
  "step-functions": { byDefault: MACHINE_WORKERS, max: MAX_MACHINE_WORKERS },
};

/** Refuses the flags that do not suit the executor, and returns the number of workers. */
export function workersFor(
  executor: ExecutorName,
  { workers, detach }: { workers?: number; detach?: boolean },
): number {
  const { byDefault, max } = WORKERS[executor];
  if (detach && executor !== "step-functions")
    throw new InputError(
      `--detach needs --executor step-functions. On ${executor}, this process is the driver.`,
    );
  if ((workers ?? 0) > max)
    throw new InputError(`--workers can be at most ${max} with --executor ${executor}.`);
  return workers ?? byDefault;
}
