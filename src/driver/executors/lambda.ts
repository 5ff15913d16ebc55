import { GetFunctionConfigurationCommand, InvokeCommand, LambdaClient } from "@aws-sdk/client-lambda";
import type { S3Client } from "@aws-sdk/client-s3";
import pLimit from "p-limit";
import { decode, encode } from "../../shared/codec.ts";
import { messageOf, RunError } from "../../shared/errors.ts";
import { addShares, queryCount, type Round, type Share } from "../../shared/rounds/messages.ts";
import {
  PROTOCOL_VERSION,
  partBudget,
  type WorkerReply,
  type WorkerRequest,
} from "../../shared/rounds/worker-protocol.ts";
import { CONNECTION_TIMEOUT_MS, MAX_ATTEMPTS, s3Client, statusOf } from "../../shared/storage/s3.ts";
import { Scratch } from "../../shared/storage/scratch.ts";
import { formatNumber } from "../../shared/wording.ts";
import { type Architecture, addCosts, type Cost, NO_USAGE, price, type Usage } from "../cost.ts";
import type { Spent } from "../ledger.ts";
import type { Answered, Executor, Prepared } from "./executor.ts";
import { encodeParts, fanOut } from "./fan-out.ts";

/** Calls in one round overlap, so a further one adds little waiting, but each is a request and a GET to pay for. */
const GRAIN = 2 ** 18;
const PARALLEL_UPLOADS = 4;
/** Just over the 15 minutes for which any function can run. */
const SILENCE_TIMEOUT_MS = 16 * 60_000;

interface WorkerFunction {
  name: string;
  bucket: string;
  memoryMb: number;
  architecture: Architecture;
}

/** Runs rounds on the stack's worker function. The driver stays on this machine, and the data goes through S3. */
export class LambdaExecutor implements Executor {
  readonly name = "lambda";
  private readonly s3: S3Client = s3Client();
  private data!: { prepared: Prepared; keys: string[] };

  private constructor(
    private readonly lambda: LambdaClient,
    private readonly worker: WorkerFunction,
    readonly workers: number,
    private readonly grain: number,
  ) {}

  /** Finds the stage's worker, whose configuration names the bucket. */
  static async connect(stage: string, workers: number, grain = GRAIN): Promise<LambdaExecutor> {
    const name = `blockpick-${stage}-worker`;
    const requestHandler = {
      connectionTimeout: CONNECTION_TIMEOUT_MS,
      socketTimeout: SILENCE_TIMEOUT_MS,
      httpAgent: { maxSockets: workers },
      httpsAgent: { maxSockets: workers },
    };
    const lambda = new LambdaClient({ maxAttempts: MAX_ATTEMPTS, requestHandler });
    const advice = 'Deploy the stack (docs/aws.md), or try the emulator with "npm run emulator -- COMMAND".';
    const found = await lambda
      .send(new GetFunctionConfigurationCommand({ FunctionName: name }))
      .catch((error: unknown) => {
        const cause = statusOf(error) === 404 ? "it does not exist" : messageOf(error);
        throw new RunError(`cannot reach the Lambda function ${name}: ${cause}. ${advice}`);
      });
    const bucket = found.Environment?.Variables?.BLOCKPICK_BUCKET;
    if (!bucket || !found.MemorySize) throw new RunError(`${name} is not a blockpick worker. ${advice}`);
    const worker = {
      name,
      bucket,
      memoryMb: found.MemorySize,
      architecture: found.Architectures?.[0] ?? "x86_64",
    };
    return new LambdaExecutor(lambda, worker, workers, grain);
  }

  async load(prepared: Prepared): Promise<Spent> {
    const parts = encodeParts(prepared);
    const largest = Math.max(...parts.map((part) => part.length));
    if (largest > partBudget(this.worker.memoryMb)) {
      const sizes = `a shard of ${formatNumber(largest / 2 ** 20)} MB is too large for ${this.worker.memoryMb} MB workers`;
      throw new RunError(`${sizes}. Raise memorySize in serverless.yml, or set objective.neighbors lower.`);
    }
    const scratch = this.scratch();
    this.data = { prepared, keys: await mapLimited(parts, PARALLEL_UPLOADS, (part) => scratch.put(part)) };
    return { invocations: 0, cost: this.price(scratch.requests) };
  }

  async answer(round: Round): Promise<Answered> {
    if ("best" in round) throw new TypeError("a round that needs the whole objective cannot run on Lambda");
    const { prepared, keys } = this.data;
    const scratch = this.scratch();
    const batch = await scratch.put(encode(round));
    const limits = { workers: this.workers, grain: this.grain, taskBytes: partBudget(this.worker.memoryMb) };
    const tasks = await mapLimited(fanOut(round.queries, prepared, limits), this.workers, (indexes) =>
      this.invoke({ version: PROTOCOL_VERSION, batch, parts: indexes.map((index) => keys[index]) }, scratch),
    );
    return {
      answers: addShares(
        round.queries,
        tasks.flatMap((task) => task.shares),
      ),
      queries: queryCount(round.queries),
      invocations: tasks.length,
      cost: tasks.map((task) => task.cost).reduce(addCosts, this.price(scratch.requests)),
    };
  }

  private async invoke(request: WorkerRequest, scratch: Scratch): Promise<{ shares: Share[]; cost: Cost }> {
    const { name, memoryMb } = this.worker;
    const output = await this.lambda
      .send(new InvokeCommand({ FunctionName: name, Payload: JSON.stringify(request) }))
      .catch((error: unknown) => {
        throw new RunError(`cannot invoke ${name}: ${messageOf(error)}`);
      });
    const payload = JSON.parse(output.Payload?.transformToString() || "null");
    if (output.FunctionError)
      throw new RunError(`${name} failed: ${payload?.errorMessage ?? output.FunctionError}`);
    const { shares, seconds, s3Gets, s3Puts }: WorkerReply = payload;
    const bytes = "key" in shares ? await scratch.get(shares.key) : Buffer.from(shares.base64, "base64");
    // Lambda rounds a call's duration up to the millisecond.
    const gbSeconds = (Math.ceil(seconds * 1000) / 1000) * (memoryMb / 1024);
    const lambdaRequests = output.$metadata.attempts ?? 1;
    return {
      shares: decode<Share[]>(bytes),
      cost: this.price({ lambdaRequests, gbSeconds, s3Gets, s3Puts }),
    };
  }

  /** A new one for each step, so that its count of requests is that step's. */
  private scratch(): Scratch {
    return new Scratch(this.s3, this.worker.bucket);
  }

  private price(usage: Partial<Usage>): Cost {
    return price({ ...NO_USAGE, ...usage }, this.worker.architecture);
  }
}

/** At most `concurrency` calls at a time. After one fails, no more start. */
function mapLimited<T, R>(
  items: readonly T[],
  concurrency: number,
  call: (item: T) => Promise<R>,
): Promise<R[]> {
  const limit = pLimit(concurrency);
  return Promise.all(items.map((item) => limit(call, item))).finally(limit.clearQueue);
}
