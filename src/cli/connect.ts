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

/** A job on less input than this usually ends before a thread has warmed up. It runs alone for this long first. */
const [SMALL_INPUT_BYTES, ALONE_MS] = [2 ** 22, 700];

/**
 * The AWS parts are imported here, so that a local run loads no AWS SDK. Give `inputBytes` if the user left the number
 * of workers to us.
 */
export async function connect(
  { executor, stage, workers }: Settings,
  files: Files,
  inputBytes = Infinity,
): Promise<Connection> {
  // With two cores, V8's compiler keeps the second one busy at first.
  const aloneMs = workers === 2 && inputBytes < SMALL_INPUT_BYTES ? ALONE_MS : 0;
  if (executor === "local")
    return { executor: new LocalExecutor(workers, LOCAL_GRAIN, files, { callerWorks: true, aloneMs }) };
  const stack = await (await import("../driver/executors/stack.ts")).findStack(stage);
  const { LambdaExecutor } = await import("../driver/executors/lambda.ts");
  return {
    executor: new LambdaExecutor(stack, files, workers),
    ...(executor === "step-functions" && { machineOf: stack }),
  };
}
