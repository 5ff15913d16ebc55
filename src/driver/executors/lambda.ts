import { InvokeCommand, type InvokeCommandOutput, LambdaClient } from "@aws-sdk/client-lambda";
import pRetry from "p-retry";
import { errorFrom, messageOf, RunError, TransientError } from "../../shared/errors.ts";
import { CONNECTION_TIMEOUT_MS, mayPass, statusOf } from "../../shared/storage/aws.ts";
import type { Files } from "../../shared/storage/files.ts";
import { bucketAndKey, isS3 } from "../../shared/storage/location.ts";
import { Scratch } from "../../shared/storage/scratch.ts";
import type { Task } from "../../shared/task.ts";
import { addTo, gbSecondsOf, type Meter } from "../../shared/usage.ts";
import {
  PROTOCOL_VERSION,
  pack,
  unpack,
  type WorkerReply,
  type WorkerRequest,
} from "../../shared/worker-protocol.ts";
import type { Architecture } from "../cost.ts";
import type { Executor } from "./executor.ts";
import { lambdaLimits } from "./lambda-limits.ts";
import type { Stack } from "./stack.ts";

/** A worker that ran and failed is tried this many times in all. */
const MOST_RUNS = 4;
/** Or until its failures have taken this many times its timeout: a task that times out twice always will. */
const MOST_TIMEOUTS = 1.5;
/** A call that Lambda turns away costs nothing, and may have to wait for a long task to free a place. */
const TURNED_AWAY_MS = 10 * 60_000;
const BACK_OFF = { minTimeout: 100, maxTimeout: 5000, randomize: true };
/** Beyond the function's own timeout, for its start-up and the network. */
const GRACE_MS = 30_000;

class Throttled extends TransientError {}

/** Runs tasks on the stack's worker function, with the data in S3. */
export class LambdaExecutor implements Executor {
  readonly store: Scratch;
  readonly durable = true;
  readonly storeBytes = Infinity;
  readonly grain: number;
  readonly taskBytes: number;
  readonly architecture: Architecture;
  private readonly lambda: LambdaClient;
  private readonly meter: Meter;

  constructor(
    private readonly stack: Stack,
    files: Files,
    readonly workers: number,
  ) {
    const { memoryMb, timeoutSeconds, architecture } = stack.worker;
    ({ grain: this.grain, taskBytes: this.taskBytes } = lambdaLimits(workers, memoryMb));
    this.architecture = architecture;
    this.store = Scratch.inBucket(files, stack.bucket);
    this.meter = files.meter;
    const agent = { maxSockets: workers };
    const timeouts = {
      connectionTimeout: CONNECTION_TIMEOUT_MS,
      socketTimeout: timeoutSeconds * 1000 + GRACE_MS,
    };
    // The SDK's retries draw on a shared allowance, which a few hundred throttled calls would use up.
    this.lambda = new LambdaClient({
      maxAttempts: 1,
      requestHandler: { ...timeouts, httpAgent: agent, httpsAgent: agent },
    });
  }

  canRead(location: string): boolean {
    return isS3(location) && this.stack.readable.includes(bucketAndKey(location).Bucket);
  }

  async call<Input, Output>({ name }: Task<Input, Output>, input: Input): Promise<Output> {
    const request = { version: PROTOCOL_VERSION, task: name, input: await pack(input, this.store) };
    const giveUpAt = performance.now() + TURNED_AWAY_MS;
    const failures = { count: 0, seconds: 0 };
    const attempt = async (number: number): Promise<Output> => {
      if (number > 1) this.meter.retries++;
      const started = performance.now();
      return this.invoke<Output>(request).catch((error: unknown) => {
        if (!(error instanceof TransientError) || error instanceof Throttled) throw error;
        failures.seconds += (performance.now() - started) / 1000;
        const slow = failures.seconds > MOST_TIMEOUTS * this.stack.worker.timeoutSeconds;
        if (++failures.count < MOST_RUNS && !slow) throw error;
        const advice = slow ? ". Raise shards in the job, or workerTimeout in the stack." : "";
        throw new RunError(`${error.message} (task ${name}, tried ${failures.count} times)${advice}`);
      });
    };
    const shouldRetry = ({ error }: { error: Error }): boolean =>
      error instanceof TransientError && !(error instanceof Throttled && performance.now() > giveUpAt);
    return pRetry(attempt, { ...BACK_OFF, retries: Infinity, shouldRetry });
  }

  async close(): Promise<void> {
    this.lambda.destroy();
  }

  private async invoke<Output>(request: WorkerRequest): Promise<Output> {
    const { name } = this.stack.worker;
    const started = performance.now();
    const waited = (): number => (performance.now() - started) / 1000;
    this.meter.lambdaRequests++;
    const output = await this.lambda
      .send(new InvokeCommand({ FunctionName: name, Payload: JSON.stringify(request), LogType: "Tail" }))
      .catch((error: unknown) => {
        const message = `cannot invoke ${name}: ${messageOf(error)}`;
        if (statusOf(error) === 429) throw new Throttled(message);
        if (!mayPass(error)) throw new RunError(message);
        this.bill({}, waited()); // the worker may well have run
        throw new TransientError(message);
      });
    const payload = JSON.parse(output.Payload?.transformToString() || "null");
    if (output.FunctionError) {
      this.bill(output, waited());
      throw new TransientError(`${name} failed: ${payload?.errorMessage ?? output.FunctionError}`);
    }
    const reply: WorkerReply = payload;
    this.bill(output, reply.seconds, reply.used);
    if ("failure" in reply) throw errorFrom(reply.failure);
    return unpack(reply.output, this.store);
  }

  /** AWS ends a call's log with what it billed. Without that line, `seconds` stands in. */
  private bill({ LogResult = "" }: Partial<InvokeCommandOutput>, seconds: number, used?: Meter): void {
    const { memoryMb } = this.stack.worker;
    const report =
      Buffer.from(LogResult, "base64")
        .toString()
        .match(/^REPORT RequestId:.*$/gm)
        ?.at(-1) ?? "";
    const billedMs = /Billed Duration: (\d+) ms/.exec(report)?.[1];
    const gbSeconds = billedMs
      ? (Number(billedMs) / 1000) * (memoryMb / 1024)
      : gbSecondsOf(seconds, memoryMb);
    addTo(this.meter, used ?? { lostCalls: 1, coldStarts: report.includes("Init Duration") ? 1 : 0 });
    addTo(this.meter, { gbSeconds, billedGbSeconds: billedMs ? gbSeconds : 0 });
  }
}
