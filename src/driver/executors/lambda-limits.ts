/** What an estimate needs to know about Lambda runs, without loading the AWS SDK. */

import { partBudget } from "../../shared/tasks/protocol.ts";
import type { Limits } from "./fan-out.ts";

/** Calls in one round overlap, so a further one adds little waiting, but each is a request and a GET to pay for. */
const GRAIN = 2 ** 18;

/** As serverless.yml has them. */
export const DEFAULT_SIZES = { workerMb: 1769, workerSeconds: 300, driverMb: 3008, stepSeconds: 60 };

export function lambdaLimits(workers: number, memoryMb: number): Limits {
  return { workers, grain: GRAIN, taskBytes: partBudget(memoryMb) };
}
