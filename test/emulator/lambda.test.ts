import { GetFunctionConfigurationCommand, InvokeCommand, LambdaClient } from "@aws-sdk/client-lambda";
import { expect, test } from "vitest";
import { LambdaExecutor } from "../../src/driver/executors/lambda.ts";
import { PROTOCOL_VERSION } from "../../src/shared/rounds/worker-protocol.ts";
import { bucketNamed, relay } from "../support/aws.ts";
import { towns, workspace } from "../support/cli.ts";
import { exampleJob } from "../support/examples.ts";
import { randomInstance } from "../support/instances.ts";
import { range, sum } from "../support/naive.ts";
import { atMost, BLOCK_ALGORITHMS, covering, load, outcome, solve } from "../support/solve.ts";

const FunctionName = "blockpick-dev-worker";
const INVOKE = /^POST .*\/invocations/;

test.each([
  ["zipcodes", "ordered-blocks"],
  ["digits", "block-greedy"],
])(
  "%s with %s selects on Lambda what it selects locally, and logs the calls that it makes",
  async (name, type) => {
    const work = workspace({ "job.json": exampleJob(name, { algorithm: { type } }) });
    const local = await work.run("job.json");
    const localCsv = work.read("out/selection.csv");
    const wire = await relay();
    const remote = await work.run("job.json", "--executor", "lambda", "--workers", "4");
    expect(outcome(remote)).toEqual(outcome(local));
    expect(work.read("out/selection.csv")).toBe(localCsv);

    const log = work.log();
    const invocations = log.filter((line) => "round" in line).map((line) => line.invocations);
    expect([Math.min(...invocations), Math.max(...invocations)]).toEqual([1, 4]);
    expect(remote.cost).toMatchObject({
      estimated: true,
      lambdaRequests: wire.count(INVOKE),
      s3Puts: wire.count(/^PUT /),
    });
    const { gbSeconds, lambdaRequests, s3Gets, s3Puts, dollars } = remote.cost;
    expect(s3Gets).toBeGreaterThanOrEqual(lambdaRequests); // every call reads its round from S3
    expect(dollars).toBeCloseTo(
      gbSeconds * 0.0000133334 + lambdaRequests * 2e-7 + s3Gets * 4e-7 + s3Puts * 5e-6,
      12,
    );
    expect(sum(log.map((line) => line.cost.dollars))).toBeCloseTo(dollars, 12);
  },
);

test.each(BLOCK_ALGORITHMS)("%s gives the same bits on 1, 2 and 7 Lambda workers", async (type) => {
  const constraints = [
    ...atMost(25),
    { type: "partition", by: "a", max: 9 },
    { type: "partition", by: "b", max: 7 },
  ];
  const loaded = await load({ ...randomInstance("geo with neighbors", 5, 300), constraints }, 9);
  const local = await solve(loaded, { type });
  for (const workers of [1, 2, 7]) {
    const remote = await solve(loaded, { type }, await LambdaExecutor.connect("dev", workers, 1));
    expect(remote.log[0].invocations).toBe(workers);
    expect(outcome(remote)).toEqual(outcome(local));
  }
});

test("an answer too large for a reply goes through S3", async () => {
  const loaded = await load(covering(range(100_000).map(String), atMost(3)));
  const remote = await solve(loaded, {}, await LambdaExecutor.connect("dev", 1));
  expect(remote.log[0].cost.s3Puts).toBe(2);
  expect(outcome(remote)).toEqual(outcome(await solve(loaded, {})));
});

test("a throttled call and an S3 503 are retried, and counted", async () => {
  const work = towns();
  const local = await work.run("job.json");
  const refusals = { POST: [429, 429], PUT: [503] };
  const wire = await relay((call) => refusals[call.split(" ")[0]]?.pop());
  const remote = await work.run("job.json", "--executor", "lambda");
  expect(refusals).toEqual({ POST: [], PUT: [] });
  expect(outcome(remote)).toEqual(outcome(local));
  expect(remote.cost).toMatchObject({ lambdaRequests: wire.count(INVOKE), s3Puts: wire.count(/^PUT /) });
});

test("a failure in mid-run exits 1 with its cause, and leaves the earlier result alone", async () => {
  const work = towns();
  await work.run("job.json");
  const earlier = work.contents("out");
  let allowed = 1;
  await relay((call) => (INVOKE.test(call) && allowed-- <= 0 ? 403 : undefined));
  const { status, stderr } = await work.blockpick("run", "job.json", "--out", "out", "--executor", "lambda");
  expect(status).toBe(1);
  expect(stderr).toMatch(/Round 1: .*\nerror: cannot invoke blockpick-dev-worker: [^\n]+\n$/);
  expect(work.contents("out")).toEqual(earlier);
});

test("a stage that is not deployed is named, with what to do", async () => {
  expect(await towns().blockpick("run", "job.json", "--executor", "lambda", "--stage", "nope")).toMatchObject(
    {
      status: 1,
      stderr: expect.stringMatching(/^error: .*blockpick-nope-worker: it does not exist\. Deploy[^\n]+\n$/),
    },
  );
});

test("the worker refuses a damaged object, and a driver of another version", async () => {
  const lambda = new LambdaClient();
  const { Environment } = await lambda.send(new GetFunctionConfigurationCommand({ FunctionName }));
  const batch = `scratch/${"0".repeat(64)}`;
  await bucketNamed(Environment.Variables.BLOCKPICK_BUCKET).write(batch, "damaged");
  const errorFor = async (version) => {
    const reply = await lambda.send(
      new InvokeCommand({ FunctionName, Payload: JSON.stringify({ version, batch, parts: [] }) }),
    );
    return JSON.parse(reply.Payload.transformToString()).errorMessage;
  };
  expect(await errorFor(PROTOCOL_VERSION)).toContain("do not match its checksum");
  expect(await errorFor(PROTOCOL_VERSION + 1)).toContain("Deploy the stack again");
});
