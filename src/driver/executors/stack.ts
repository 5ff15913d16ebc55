/** Finds a deployed stack. Its worker function's environment names the bucket and the state machine. */
import { CLIENT_SETTINGS } from "../../shared/aws/clients.ts";
import { explained, hasBadCredentials, reasonOf, statusOf } from "../../shared/aws/errors.ts";
import { describeRegion, type Region, regionOf } from "../../shared/aws/region.ts";
import { GetFunctionConfigurationCommand, LambdaClient } from "../../shared/aws/sdk.ts";
import { RunError } from "../../shared/errors.ts";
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

export async function askLambda<T>(
  { name: region }: Region,
  request: (client: LambdaClient) => Promise<T>,
): Promise<T> {
  const client = new LambdaClient({ ...CLIENT_SETTINGS, region });
  return request(client).finally(() => client.destroy());
}

/** `advice` says what to do if the function is missing, or if we may not look at it. */
export async function describeFunction(
  name: string,
  advice: { missing: string; forbidden: string },
): Promise<Stack["worker"] & { variables: Record<string, string> }> {
  const region = await regionOf(name);
  const found = await askLambda(region, (client) =>
    client.send(new GetFunctionConfigurationCommand({ FunctionName: name })),
  ).catch((error: unknown) => {
    const context = `cannot reach the Lambda function ${name}`;
    const place = describeRegion(region);
    if (statusOf(error) === 404)
      throw new RunError(`${context}: it does not exist in ${place}. ${advice.missing}`);
    if (statusOf(error) !== 403 || hasBadCredentials(error)) throw explained(error, `${context} in ${place}`);
    throw new RunError(`${context} in ${place}: ${reasonOf(error)}. ${advice.forbidden}`);
  });
  return {
    name,
    region: region.name,
    memoryMb: found.MemorySize as number,
    timeoutSeconds: found.Timeout as number,
    architecture: found.Architectures?.[0] ?? "x86_64",
    variables: found.Environment?.Variables ?? {},
  };
}

export async function findStack(stage: string): Promise<Stack> {
  const missing = `Deploy the stage ${stage} there with "blockpick deploy --stage ${stage}", or choose another stack with AWS_REGION and --stage.`;
  const { variables, ...worker } = await describeFunction(`blockpick-${stage}-worker`, {
    missing,
    forbidden: "docs/reference/aws.md lists the permissions that the commands need.",
  });
  const { BLOCKPICK_BUCKET, BLOCKPICK_INPUT_BUCKET, BLOCKPICK_MACHINE } = variables;
  if (!BLOCKPICK_BUCKET || !BLOCKPICK_MACHINE)
    throw new RunError(`${worker.name} in ${worker.region} is not a blockpick worker. ${missing}`);
  return {
    bucket: BLOCKPICK_BUCKET,
    readable: [BLOCKPICK_BUCKET, BLOCKPICK_INPUT_BUCKET].filter(Boolean),
    machine: BLOCKPICK_MACHINE,
    worker,
  };
}
