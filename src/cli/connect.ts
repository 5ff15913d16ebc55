import type { Executor } from "../driver/executors/executor.ts";
import { LOCAL_GRAIN, LocalExecutor } from "../driver/executors/local.ts";
import type { Stack } from "../driver/executors/stack.ts";
import type { Settings } from "../driver/state/record.ts";
import type { Files } from "../shared/storage/files.ts";

export interface Connection {
  executor: Executor;
  /** Set if Step Functions is to drive the run, and not this process. */
  machineOf?: Stack;
}

/** The AWS parts are imported here, so that a local run loads no AWS SDK. */
export async function connect({ executor, stage, workers }: Settings, files: Files): Promise<Connection> {
  if (executor === "local") return { executor: new LocalExecutor(workers, LOCAL_GRAIN, files, true) };
  const stack = await (await import("../driver/executors/stack.ts")).findStack(stage);
  const { LambdaExecutor } = await import("../driver/executors/lambda.ts");
  return {
    executor: new LambdaExecutor(stack, files, workers),
    ...(executor === "step-functions" && { machineOf: stack }),
  };
}
