import { availableParallelism } from "node:os";
import { InputError } from "../../shared/errors.ts";
import type { ExecutorName } from "../state/record.ts";
import { MACHINE_WORKERS, MOST_MACHINE_WORKERS } from "./machine-messages.ts";

const USUAL_WORKERS = 16;

/** Every thread starts at once, so a slip of the finger must not ask for thousands. */
const WORKERS: Record<ExecutorName, { usual: number; most: number }> = {
  local: { usual: Math.min(availableParallelism(), USUAL_WORKERS), most: 256 },
  lambda: { usual: USUAL_WORKERS, most: Infinity },
  "step-functions": { usual: MACHINE_WORKERS, most: MOST_MACHINE_WORKERS },
};

/** Refuses the flags that do not suit the executor, and returns the number of workers. */
export function workersFor(
  executor: ExecutorName,
  { workers, detach }: { workers?: number; detach?: boolean },
): number {
  const { usual, most } = WORKERS[executor];
  if (detach && executor !== "step-functions")
    throw new InputError(
      `--detach needs --executor step-functions. On ${executor}, this process is the driver.`,
    );
  if ((workers ?? 0) > most)
    throw new InputError(`--workers can be at most ${most} with --executor ${executor}.`);
  return workers ?? usual;
}
