import { readFileSync } from "node:fs";
import { CloudWatchLogsClient, FilterLogEventsCommand } from "@aws-sdk/client-cloudwatch-logs";
import { StopExecutionCommand } from "@aws-sdk/client-sfn";
import pLimit from "p-limit";
import { beforeAll, expect, test } from "vitest";
import { newBucket } from "../support/aws.ts";
import { siteFiles, TOWNS, towns, workspace } from "../support/cli.ts";
import { exampleJob } from "../support/examples.ts";
import { sum } from "../support/naive.ts";
import { atMost, outcome } from "../support/solve.ts";
import { deployStack, sfn } from "../support/stack.ts";
import { barrier, counts, faults, isInvoke, isS3, relay, taskOf } from "../support/wire.ts";

let stack = null;
beforeAll(async () => {
  // Short steps and executions, so that a small job crosses many of both.
  stack = await deployStack({ stepSeconds: 0.2, stepsPerExecution: 4 });
});

/** Holds up a run at its fifth round until it is let go. */
async function holdAtFifthRound() {
  const [reach, release] = [barrier(2), barrier(2)];
  const hold = () => reach().then(release);
  await stack.route("driver", faults({ when: (call) => taskOf(call) === "answer", at: 5, fault: hold }));
  return { reached: reach(), release };
}

test("zipcodes, from S3, gives the local selection over several executions, and the ledger equals the wire", async () => {
  const job = exampleJob("zipcodes");
  const work = workspace({ "job.json": job });
  const local = await work.run("job.json", "--out", "local");
  const csv = readFileSync(job.input.path);
  await stack.bucket.write("data/zip codes.csv", csv);
  await stack.bucket.write(
    "jobs/zip.json",
    JSON.stringify({ ...job, input: { ...job.input, path: "../data/zip codes.csv" } }),
  );

  const [command, driver, workers] = [
    await relay(),
    await stack.route("driver"),
    await stack.route("worker"),
  ];
  const out = `${stack.bucket.url}/runs/zip`;
  const result = await work.json(
    "run",
    `${stack.bucket.url}/jobs/zip.json`,
    "--out",
    out,
    ...stack.on("step-functions"),
  );
  expect(outcome(result)).toEqual(outcome(local));
  expect(await stack.bucket.read("runs/zip/selection.csv")).toBe(work.read("local/selection.csv"));
  expect(await stack.bucket.read("runs/zip/report.html")).toContain("under Step Functions");

  // The command's requests up to the start belong to the run. After that it only watches.
  const started = command.calls.findIndex(({ action }) => action === "states:StartExecution");
  const wire = counts([...command.calls.slice(0, started), ...driver.calls, ...workers.calls]);
  const histories = await stack.historiesOf((await work.json("status", out)).execution);
  const events = histories.flat();
  const steps = events.filter((event) =>
    event.taskScheduledEventDetails?.resource.endsWith("lambda:invoke"),
  ).length;
  expect(histories.length).toBeGreaterThan(1);
  expect(result).toMatchObject({ invocations: wire.lambdaRequests, retries: 0 });
  expect(result.cost).toMatchObject({
    ...wire,
    lambdaRequests: wire.lambdaRequests + steps,
    transitions: events.filter(({ type }) => type.endsWith("StateEntered")).length,
  });
  expect(result.cost.byService.stepFunctions).toBeCloseTo(result.cost.transitions * 0.000025, 12);

  // No function was sent more than a chunk of the input, and the command only the bytes that tell its format.
  const reads = (wire) =>
    wire.calls
      .filter(({ method, path }) => method === "GET" && path.endsWith("codes.csv"))
      .map(({ reply }) => reply.body.length);
  expect([reads(command), reads(driver).length, sum(reads(workers))]).toEqual([[4096], 1, csv.length]);
  expect(Math.max(...reads(driver), ...reads(workers))).toBeLessThan(csv.length / 3);
  expect(workers.calls.filter(isS3).length).toBeGreaterThan(driver.calls.filter(isInvoke).length);

  // AWS allows 256 KiB between states, and the emulator any amount.
  expect(Math.max(...events.map((event) => JSON.stringify(event).length))).toBeLessThan(2000);
  expect(
    Math.max(
      ...histories.map((history) => history.filter(({ type }) => type === "ChoiceStateEntered").length),
    ),
  ).toBe(4);

  const logGroupName = `/aws/lambda/blockpick-${stack.stage}-driver`;
  const logged = (await new CloudWatchLogsClient().send(new FilterLogEventsCommand({ logGroupName }))).events
    .filter(({ message }) => message.startsWith('{"_aws"'))
    .map(({ message }) => JSON.parse(message));
  expect([logged.length, sum(logged.map(({ Queries }) => Queries))]).toEqual([result.rounds, result.queries]);
  const [{ Namespace, Dimensions, Metrics }] = logged[0]._aws.CloudWatchMetrics;
  expect([Namespace, Dimensions.flat().map((name) => logged[0][name])]).toEqual(["blockpick", [stack.stage]]);
  expect(Metrics.filter(({ Name }) => typeof logged[0][Name] !== "number")).toEqual([]);

  const estimate = await work.json("run", "job.json", "--dry-run", ...stack.on("step-functions"));
  for (const [expected, found] of [
    [estimate.rounds, result.rounds],
    [estimate.invocations, result.invocations],
  ]) {
    expect(Math.abs(Math.log2(expected / found))).toBeLessThan(1);
  }
});

test("the driver function keeps 200 calls in flight at once", async () => {
  const work = workspace(siteFiles({ shards: 200, constraints: atMost(1) }));
  // The relay holds calls until it has them all. Then it passes on a few at a time, since each is a process here.
  const few = pLimit(4);
  const allInFlight = barrier(200);
  const { calls } = await stack.route("driver", async (call, pass) => {
    if (taskOf(call) === "find-neighbours") await allInFlight();
    return isInvoke(call) ? few(pass) : undefined;
  });
  const result = await work.run("job.json", ...stack.on("step-functions"));
  expect(calls.filter((call) => taskOf(call) === "find-neighbours")).toHaveLength(200);
  expect(outcome(result)).toEqual(outcome(await work.run("job.json")));
});

test("--detach returns at once, status follows the run, and resume fetches its results", async () => {
  const work = workspace(siteFiles());
  const expected = outcome(await work.run("job.json", "--out", "local"));
  const { reached, release } = await holdAtFifthRound();
  const started = await work.run("job.json", ...stack.on("step-functions"), "--detach");
  expect(started).toMatchObject({
    status: "running",
    run: expect.stringContaining(`${stack.bucket.url}/runs/job/`),
  });
  await reached;
  expect((await work.blockpick("status", "out")).stdout).toMatch(/^out: running, \w+ing\n/);
  expect((await work.blockpick("report", "out")).stderr).toContain("no results yet, because it is running");

  // Ctrl-C stops only the watching.
  const watching = work.start("resume", "out");
  await watching.says(/The run is on Step Functions/);
  watching.kill("SIGINT");
  expect(await watching.ended).toMatchObject({
    status: 130,
    stderr: expect.stringContaining("The run goes on"),
  });

  release();
  expect(outcome(await work.json("resume", "out"))).toEqual(expected);
  expect(work.read("out/selection.csv")).toBe(work.read("local/selection.csv"));
  // One damaged record does not hide the others.
  await stack.bucket.write("runs/damaged/run.json", "{");
  expect(await work.json("status", "--stage", stack.stage)).toContainEqual(
    expect.objectContaining({ run: started.run, status: "done" }),
  );
});

test.each([
  ["cancelled", (work) => work.blockpick("cancel", "out"), "SUCCEEDED"],
  ["stopped", (_, executionArn) => sfn.send(new StopExecutionCommand({ executionArn })), "ABORTED"],
])("a run that is %s raises no alarm, and can be resumed", async (status, stop, ending) => {
  const work = workspace(siteFiles());
  const expected = outcome(await work.run("job.json", "--out", "local"));
  const { reached, release } = await holdAtFifthRound();
  await work.run("job.json", ...stack.on("step-functions"), "--detach");
  await reached;
  const { execution } = await work.json("status", "out");
  await stop(work, execution);
  release();
  await stack.idle();
  expect((await stack.describe(execution)).status).toBe(ending);
  expect((await work.json("status", "out")).status).toBe(status);

  const table = work.read("sites.csv");
  work.write("sites.csv", table.replace("s1,", "S1,"));
  expect(await work.blockpick("resume", "out")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("sites.csv has changed"),
  });
  work.write("sites.csv", table);
  expect(outcome(await work.json("resume", "out"))).toEqual(expected);
  if (status === "cancelled") expect(work.log().filter(({ kind }) => kind === "prepare")).toHaveLength(1);
});

test("resume with a new cap takes a running execution's run over, and that execution ends quietly", async () => {
  const work = workspace(siteFiles());
  const { reached, release } = await holdAtFifthRound();
  await work.run("job.json", ...stack.on("step-functions"), "--detach");
  await reached;
  const { execution } = await work.json("status", "out");
  const result = await work.json("resume", "out", "--max-rounds", "10");
  release();
  await stack.idle();
  expect((await stack.describe(execution)).status).toBe("SUCCEEDED");
  expect(await work.json("status", "out")).toMatchObject({ status: "partial", rounds: 10 });
  expect(outcome(result)).toEqual(
    outcome(await work.run("job.json", "--out", "local", "--max-rounds", "10")),
  );
});

test("a job and results in buckets that the stack cannot reach go through the command", async () => {
  const bucket = await newBucket(siteFiles());
  const work = workspace(siteFiles());
  const wires = [await stack.route("driver"), await stack.route("worker")];
  const args = ["--out", `${bucket.url}/out`, "--max-rounds", "6", ...stack.on("step-functions")];
  expect(await work.json("run", `${bucket.url}/job.json`, ...args)).toMatchObject({
    partial: true,
    rounds: 6,
  });
  expect(outcome(await work.json("resume", `${bucket.url}/out`))).toEqual(
    outcome(await work.run("job.json")),
  );
  expect(await bucket.read("out/selection.csv")).toBe(work.read("out/selection.csv"));
  expect(
    wires.flatMap(({ calls }) => calls).filter(({ path }) => path.includes(bucket.url.slice(5))),
  ).toEqual([]);
});

test("bad input that a worker finds exits 2, with its place", async () => {
  const work = towns({ "towns.csv": TOWNS.replace("-67.18", "west") });
  expect(await work.blockpick("run", "job.json", ...stack.on("step-functions"))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(
      'error: towns.csv, row 3 (line 4), column "lon": "west" is not a number\n',
    ),
  });
});
