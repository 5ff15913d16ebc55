/** Whatever goes wrong on the way, a run ends in the local selection, or with the cause. */
import { beforeAll, expect, test } from "vitest";
import { siteFiles, workspace } from "../support/cli.ts";
import { seeded } from "../support/instances.ts";
import { range, sum } from "../support/naive.ts";
import { outcome } from "../support/solve.ts";
import { deployStack } from "../support/stack.ts";
import {
  counts,
  crash,
  faults,
  isInvoke,
  isS3,
  loseReply,
  neverAnswer,
  refuse,
  relay,
  runTwice,
  taskOf,
} from "../support/wire.ts";

let stack = null;
beforeAll(async () => {
  stack = await deployStack({ stepSeconds: 0.3 });
});

async function setUp() {
  const work = workspace(siteFiles());
  return { work, expected: outcome(await work.run("job.json", "--out", "local")) };
}

const isRound = (call) => taskOf(call) === "answer";
const isGet = (call) => call.action === "s3:GetObject";
const isScratchPut = (call) => call.method === "PUT" && call.path.includes("/scratch/");
const isRecordPut = (call) => call.method === "PUT" && call.path.endsWith("/run.json");
const RESULTS = ["details.json", "report.html", "result.json", "rounds.jsonl", "run.json", "selection.csv"];

test("throttles, S3 503s and broken downloads are retried, and the ledger has each retry and each request", async () => {
  const { work, expected } = await setUp();
  const breakOff = async (pass) => {
    const reply = await pass();
    return { ...reply, headers: { ...reply.headers, connection: "close" }, body: reply.body.subarray(0, 10) };
  };
  const ofDriver = faults(
    ...[2, 3, 4, 5, 6, 7, 30].map((at) => ({ when: isInvoke, at, fault: refuse(429) })),
    ...[1, 9].map((at) => ({ when: isScratchPut, at, fault: refuse(503) })),
    { when: isRecordPut, fault: refuse(409) },
  );
  const ofWorker = faults(
    ...[1, 2, 25].map((at) => ({ when: isGet, at, fault: refuse(503) })),
    { when: isGet, at: 40, fault: breakOff },
    { when: isScratchPut, at: 2, fault: refuse(503) },
  );
  const wires = [await stack.route("driver", ofDriver), await stack.route("worker", ofWorker)];
  const result = await work.run("job.json", ...stack.on("step-functions"));
  expect(outcome(result)).toEqual(expected);
  expect([ofDriver.applied, ofWorker.applied, result.retries, result.cost.lostCalls]).toEqual([10, 5, 15, 0]);

  const load = work.log().find(({ kind }) => kind === "load").cost;
  const { s3Gets, s3Puts } = counts(wires.flatMap(({ calls }) => calls));
  // The command itself copied the input, and wrote the first checkpoint and record.
  expect(result.cost).toMatchObject({ s3Gets, s3Puts: s3Puts + load.s3Puts + 2 });
});

test("workers that crash, time out, lose their reply or run twice are replaced by cold ones", async () => {
  const { work, expected } = await setUp();
  const ofDriver = faults(
    { when: isRound, at: 4, fault: loseReply },
    { when: isRound, at: 8, fault: runTwice },
    { when: (call) => taskOf(call) === "find-neighbours", fault: runTwice },
  );
  const ofWorker = faults(...[3, 12, 48].map((at) => ({ when: isS3, at, fault: crash })), {
    when: isS3,
    at: 56,
    fault: neverAnswer,
  });
  const driver = await stack.route("driver", ofDriver);
  // Long enough that no other phase takes as long, even while another test file keeps the emulator busy.
  const Timeout = 15;
  await stack.route("worker", ofWorker, { Timeout });
  const result = await work.run("job.json", ...stack.on("step-functions"));
  expect(outcome(result)).toEqual(expected);
  expect([ofDriver.applied, ofWorker.applied, result.retries, result.cost.lostCalls]).toEqual([3, 4, 5, 5]);
  const replies = driver.calls.filter(isInvoke).map(({ reply }) => String(reply.body));
  expect(replies.filter((reply) => reply.includes("timed out"))).toHaveLength(1);
  expect(result.invocations + result.retries).toBe(replies.length);

  // The warm cache went with the worker that timed out in a round, so its successor fetched the shards again.
  const [slowest] = work.log().sort((a, b) => b.time - a.time);
  expect(slowest).toMatchObject({ round: expect.any(Number), retries: 1 });
  expect(slowest.cost.gbSeconds).toBeGreaterThan((Timeout * 1769) / 1024);
  expect(
    sum(work.log().map((line) => (line.round > 1 ? line.cost.s3Gets - line.invocations : 0))),
  ).toBeGreaterThanOrEqual(3);
});

test("a driver function killed at random requests is retried from its checkpoint", async () => {
  const { work, expected } = await setUp();
  const random = seeded(4);
  // A driver that is killed after it writes run.json, and before it deletes the checkpoint that run.json named until
  // then, leaves that file behind. No other kill may leave one.
  let replaced = [];
  const crashAfterWriting = async (pass, { body }) => {
    replaced = (await stack.bucket.list("")).filter((key) => {
      const token = /checkpoint-(\w+)-/.exec(key)?.[1];
      return token && !body.includes(token);
    });
    return pass().then(crash);
  };
  const isNoDelete = ({ method }) => method !== "DELETE";
  const plan = faults(
    ...range(3).map((i) => ({ when: isNoDelete, at: 35 * i + random.whole(5, 30), fault: crash })),
    // Just after a checkpoint has taken effect, and halfway through writing the results.
    { when: isRecordPut, at: 4, fault: crashAfterWriting },
    { when: (call) => call.method === "PUT" && call.path.endsWith("/report.html"), fault: crash },
  );
  await stack.route("driver", plan);
  const result = await work.run("job.json", ...stack.on("step-functions"));
  expect(outcome(result)).toEqual(expected);
  expect(plan.applied).toBe(5);
  expect(result.retries).toBeGreaterThanOrEqual(3);
  expect(result.cost.lostCalls).toBeGreaterThanOrEqual(1);
  expect(work.read("out/selection.csv")).toBe(work.read("local/selection.csv"));
  const { run } = JSON.parse((await stack.describe((await work.json("status", "out")).execution)).output);
  await stack.idle();
  const keys = await stack.bucket.list(run.slice(stack.bucket.url.length + 1));
  expect(keys.filter((key) => !replaced.includes(key)).map((key) => key.split("/").at(-1))).toEqual(RESULTS);
});

test("a driver in the terminal, killed at random requests and resumed, ends in the same selection", async () => {
  const { work, expected } = await setUp();
  const out = `${stack.bucket.url}/killed`;
  const random = seeded(9);
  let command = null;
  let left = 0;
  await relay((call) => {
    // Counting starts at the first record, since before that there is no run to resume.
    if (left > 0 && (command.begun || isRecordPut(call))) command.begun = true;
    else return undefined;
    if (isRecordPut(call) || --left > 0) return undefined;
    command.kill("SIGKILL");
    return { hangUp: true };
  });
  for (const args of [
    ["run", "job.json", "--out", out, ...stack.on("lambda")],
    ...range(3).map(() => ["resume", out]),
  ]) {
    left = random.whole(3, 25);
    command = work.start(...args);
    expect((await command.ended).status).toBe("SIGKILL");
    expect(await work.json("status", out)).toMatchObject({ status: "stopped" });
  }
  const result = await work.json("resume", out);
  expect(outcome(result)).toEqual(expected);
  expect(result.retries).toBeGreaterThanOrEqual(1);
  expect(result.cost.lostCalls).toBe(4);
  expect(await stack.bucket.list("killed/")).toEqual(RESULTS.map((name) => `killed/${name}`));
});

test("a driver that wakes after another has finished its run changes nothing", async () => {
  const { work, expected } = await setUp();
  const out = `${stack.bucket.url}/two`;
  const contents = async () =>
    Promise.all((await stack.bucket.list("two/")).map(async (key) => [key, await stack.bucket.read(key)]));
  let finished = null;
  const overtake = async () => {
    expect(outcome(await work.json("resume", out))).toEqual(expected);
    finished = await contents();
  };
  await relay(faults({ when: isRound, at: 5, fault: overtake }));
  const first = await work.blockpick("run", "job.json", "--out", out, ...stack.on("lambda"));
  expect(first).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("another driver has taken over"),
  });
  expect(finished).toHaveLength(RESULTS.length);
  expect(await contents()).toEqual(finished);
});

test("a write to run.json whose reply is lost is not mistaken for another driver's", async () => {
  const { work, expected } = await setUp();
  const plan = faults(...[1, 3].map((at) => ({ when: isRecordPut, at, fault: loseReply })));
  await relay(plan);
  const result = await work.json(
    "run",
    "job.json",
    "--out",
    `${stack.bucket.url}/lost`,
    ...stack.on("lambda"),
  );
  expect([outcome(result), plan.applied]).toEqual([expected, 2]);
});

test("a corrupt object ends the run with its name, and resume makes it again", async () => {
  const { work, expected } = await setUp();
  let key = "";
  const corrupt = async (_pass, call) => {
    const shard = /"refs":\[\{"id":"(\w+)"/.exec(atob(JSON.parse(call.body).input.base64))[1];
    key = `scratch/${shard}`;
    await stack.bucket.write(key, "something else");
  };
  await stack.route("driver", faults({ when: isRound, fault: corrupt }));
  await stack.route("worker");
  const failed = await work.blockpick("run", "job.json", "--out", "out", ...stack.on("step-functions"));
  expect(failed.status).toBe(1);
  expect(failed.stderr).toContain(
    `error: ${stack.bucket.url}/${key} is damaged: its contents do not match its checksum\n`,
  );
  expect(outcome(await work.json("resume", "out"))).toEqual(expected);
});

test.each([
  ["a refusal", "driver", (call) => (isRound(call) ? 403 : undefined), /cannot invoke blockpick-\w+-worker/],
  ["a worker that always crashes", "worker", crash, /-worker failed: .*\(task scan, tried 4 times\)/],
])(
  "%s fails the run and its execution with the cause, and leaves earlier results alone",
  async (_, name, meddle, cause) => {
    const work = workspace(siteFiles());
    await work.run("job.json");
    const { "run.json": _record, ...earlier } = work.contents("out");
    await stack.route(name, meddle);
    expect(
      await work.blockpick("run", "job.json", "--out", "out", ...stack.on("step-functions")),
    ).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(cause),
    });
    expect(work.contents("out")).toMatchObject(earlier);
    const status = await work.json("status", "out");
    expect(status).toMatchObject({ status: "failed", cause: expect.stringMatching(cause) });
    await stack.idle();
    expect(await stack.describe(status.execution)).toMatchObject({
      status: "FAILED",
      cause: expect.stringMatching(cause),
    });
  },
);

test("a task that times out twice ends the run, well before the driver would time out itself", async () => {
  await stack.route("worker", neverAnswer, { Timeout: 2 });
  expect(await workspace(siteFiles()).blockpick("run", "job.json", ...stack.on("lambda"))).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(
      /timed out.*\(task scan, tried 2 times\)\. Raise shards in the job, or workerTimeout/,
    ),
  });
});

test("an S3 outage that outlasts a request's retries costs a step, and not the run", async () => {
  const { work, expected } = await setUp();
  let refusals = 8;
  await stack.route("driver", (call) => (isScratchPut(call) && refusals-- > 0 ? 503 : undefined));
  const result = await work.run("job.json", ...stack.on("step-functions"));
  expect([outcome(result), result.retries, result.cost.lostCalls]).toEqual([expected, 8, 0]);
});

test("Ctrl-C on Lambda loses no request from the ledger, and resume repeats no task", async () => {
  const work = workspace(siteFiles());
  const whole = await work.run("job.json", "--out", "whole", ...stack.on("lambda"));
  let command = null;
  const interrupt = () => void command.kill("SIGINT");
  const plan = faults(
    { when: (call) => taskOf(call) === "build-tree", fault: interrupt },
    { when: isRound, at: 9, fault: interrupt },
  );
  const wires = [await relay(plan), await stack.route("worker")];
  for (const args of [
    ["run", "job.json", "--out", "out", "--workers", "1", ...stack.on("lambda")],
    ["resume", "out"],
  ]) {
    command = work.start(...args);
    expect((await command.ended).status).toBe(130);
  }
  const result = await work.json("resume", "out");
  expect(outcome(result)).toEqual(outcome(whole));
  expect(result).toMatchObject({
    invocations: whole.invocations,
    cost: counts(wires.flatMap(({ calls }) => calls)),
  });
});

test("when the driver function can never finish a step, the machine records why", async () => {
  const work = workspace(siteFiles());
  await stack.route("driver", (call) => (isInvoke(call) ? crash() : undefined));
  expect(
    await work.blockpick("run", "job.json", "--out", "out", ...stack.on("step-functions")),
  ).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/error: the state machine gave up on a step .*process died/),
  });
});
