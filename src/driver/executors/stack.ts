/** Finds a deployed stack. Its worker function's environment names the bucket and the state machine. */
import { GetFunctionConfigurationCommand, LambdaClient } from "@aws-sdk/client-lambda";
import { messageOf, RunError } from "../../shared/errors.ts";
import { CLIENT_SETTINGS, statusOf } from "../../shared/storage/aws.ts";
import type { Architecture } from "../cost/cost.ts";
import type { Callee } from "./invoke.ts";

export interface Stack {
  bucket: string;
  /** The buckets that its functions may read. */
  readable: string[];
  /** The state machine's ARN. */
  machine: string;
  worker: Callee & { architecture: Architecture };
}

const ADVICE = 'Deploy the stack (docs/aws.md), or try the emulator with "npm run emulator -- COMMAND".';

export async function describeFunction(
  name: string,
  advice: string,
): Promise<Stack["worker"] & { variables: Record<string, string> }> {
  const lambda = new LambdaClient({ ...CLIENT_SETTINGS });
  const found = await lambda
    .send(new GetFunctionConfigurationCommand({ FunctionName: name }))
    .catch((error: unknown) => {
      const cause = statusOf(error) === 404 ? "it does not exist" : messageOf(error);
      throw new RunError(`cannot reach the Lambda function ${name}: ${cause}. ${advice}`);
    })
    .finally(() => lambda.destroy());
  return {
    name,
    memoryMb: found.MemorySize as number,
    timeoutSeconds: found.Timeout as number,
    architecture: found.Architectures?.[0] ?? "x86_64",
    variables: found.Environment?.Variables ?? {},
  };
}

export async function findStack(stage: string): Promise<Stack> {
  const { variables, ...worker } = await describeFunction(`blockpick-${stage}-worker`, ADVICE);
  const { BLOCKPICK_BUCKET, BLOCKPICK_INPUT_BUCKET, BLOCKPICK_MACHINE } = variables;
  if (!BLOCKPICK_BUCKET || !BLOCKPICK_MACHINE)
    throw new RunError(`${worker.name} is not a blockpick worker. ${ADVICE}`);
  return {
    bucket: BLOCKPICK_BUCKET,
    readable: [BLOCKPICK_BUCKET, BLOCKPICK_INPUT_BUCKET].filter(Boolean),
    machine: BLOCKPICK_MACHINE,
    worker,
  };
}
