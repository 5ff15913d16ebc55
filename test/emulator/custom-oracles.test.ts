/** Users' modules and functions on the AWS executors. */
import { randomUUID } from "node:crypto";
import { cpSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import Papa from "papaparse";
import { beforeAll, describe, expect, test } from "vitest";
import { execute, towns, townsJob, workspace } from "../support/cli.ts";
import { CONSTRAINTS, constrainedInstance } from "../support/constraints.ts";
import { exampleJob } from "../support/examples.ts";
import { filesOf, modulePath } from "../support/instances.ts";
import { sum } from "../support/naive.ts";
import { outcome } from "../support/solve.ts";
import { deployFunction, deployStack } from "../support/stack.ts";
import { counts, faults, isInvoke, loseReply, refuse, relay } from "../support/wire.ts";

const EXECUTORS = ["lambda", "step-functions"];
const faulty = resolve("test/support/modules/faulty.mjs");

let stack = null;
beforeAll(async () => {
  const modules = [...["roots", "arrows", "deadlines"].map(modulePath), faulty];
  // Short steps make the driver function stop and go on, between runs of greedy too.
  stack = await deployStack({ modules, oracle: "test-value", stepSeconds: 0.5 });
});

const whole = (result) => [
  outcome(result),
  result.guarantee,
  result.compared,
  result.fractional,
  result.oracleCalls,
];

test.each([
  ["cut", "crossing minimums", {}],
  ["cut", "hypergraph matching", { type: "amplified", steps: 2, raw: true }],
  ["cut", "constraints on disjoint rows", { type: "subsampled", base: "block-greedy", raw: true }],
  ["geo with neighbors", "nested minimums", { type: "amplified", steps: 3 }],
  ["coverage", "an intersection of three", { type: "block-greedy" }],
  ["monotone module", "module", { type: "block-greedy" }],
  ["a mixture with a module", "module", {}],
  ["module that is not monotone", "module", { type: "amplified", steps: 2, samples: 3 }],
])("%s under %s with %j is the same on all three executors", async (objective, kind, algorithm) => {
  const work = workspace(
    filesOf(constrainedInstance(CONSTRAINTS[kind][1], objective, 1, 40), { algorithm, shards: 3 }),
  );
  const local = await work.run("job.json");
  expect(local.selected.length).toBeGreaterThan(0);
  for (const executor of EXECUTORS)
    expect(whole(await work.run("job.json", ...stack.on(executor), "--workers", "3")), executor).toEqual(
      whole(local),
    );
});

describe("a job in a bucket", () => {
  const instance = constrainedInstance(CONSTRAINTS.module[1], "monotone module", 2, 30);
  async function upload(folder, path) {
    const files = filesOf({ ...instance, objective: { ...instance.objective, path } });
    const planted = { "roots.mjs": "export default () => 1234;", "other.mjs": "export default () => 1234;" };
    for (const [name, content] of Object.entries({ ...files, ...planted }))
      await stack.bucket.write(`${folder}/${name}`, content);
    return `${folder}/job.json`;
  }

  test("runs the deployed module of that name, and never reads the file beside it", async () => {
    const local = await workspace(filesOf(instance)).run("job.json");
    const wires = [await stack.route("driver"), await stack.route("worker")];
    const [{ status, output }] = await stack.execute({ job: await upload("a", "roots.mjs") });
    expect(status).toBe("SUCCEEDED");
    const key = JSON.parse(output).run.replace(`${stack.bucket.url}/`, "");
    expect(outcome(JSON.parse(await stack.bucket.read(`${key}/result.json`)))).toEqual(outcome(local));
    expect(wires.flatMap(({ calls }) => calls).filter(({ path }) => path.endsWith(".mjs"))).toEqual([]);
  });

  test("fails if no such module is deployed", async () => {
    const [{ cause }] = await stack.execute({ job: await upload("b", "other.mjs") });
    expect(cause).toMatch(
      /other\.mjs: the stack has no module of this name, only "roots\.mjs".*--module FILE/,
    );
  });

  test.each(["roots.mjs", modulePath("roots")])("cannot make a local run load %s", async (path) => {
    const job = `${stack.bucket.url}/${await upload(randomUUID(), path)}`;
    expect(await workspace().blockpick("run", job)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("code is never loaded from a bucket"),
    });
  });
});

test("a module that has changed since it was deployed is refused", async () => {
  const objective = { type: "module", path: "faulty.mjs" };
  const work = towns({
    "faulty.mjs": `${readFileSync(faulty, "utf8")} `,
    "job.json": townsJob({ objective }),
  });
  const { status, stderr } = await work.blockpick("run", "job.json", ...stack.on("lambda"));
  expect([status, stderr]).toEqual([
    2,
    expect.stringContaining("faulty.mjs: the deployed module of this name has other contents"),
  ]);
});

describe.each(EXECUTORS)("on %s", (executor) => {
  test.each([
    ["throw", "threw for .*: Error: no data"],
    ["NaN", "returned NaN for"],
    ["loop", "timed out: it did not answer within 2 s"],
  ])("a module's %s ends the run, and is not tried again", async (fault, cause) => {
    const work = towns({
      "job.json": townsJob({ objective: { type: "module", path: faulty, options: { fault }, timeout: 2 } }),
    });
    const { status, stderr } = await work.blockpick("run", "job.json", ...stack.on(executor));
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(`error: the objective module .*faulty.mjs ${cause}`),
    ]);
    expect(stderr).not.toMatch(/tried \d times/);
  });
});

describe("the Python example", () => {
  beforeAll(async () => {
    const folder = mkdtempSync(join(tmpdir(), "blockpick-example-"));
    cpSync("examples", folder, { recursive: true });
    const { status, stdout } = await execute(resolve("node_modules/.bin/osls"), ["deploy"], { cwd: folder });
    rmSync(folder, { recursive: true });
    expect(status, stdout).toBe(0);
  });

  const tests = Papa.parse(readFileSync("examples/data/tests.csv", "utf8"), {
    header: true,
    skipEmptyLines: true,
  }).data;
  function f(ids) {
    const run = tests
      .filter(({ test }) => ids.includes(test))
      .flatMap(({ functions }) => functions.split(";"));
    return sum([...new Set(run)].map((name) => Math.sqrt(run.filter((other) => other === name).length)));
  }

  test.each([{}, { type: "amplified", steps: 2, samples: 3 }])(
    "with %j it is right about its value on all three executors",
    async (algorithm) => {
      const work = workspace({ "job.json": exampleJob("python-oracle", { algorithm }) });
      const local = await work.run("job.json");
      expect([local.selected.length, local.value]).toEqual([4, expect.closeTo(f(local.selected), 12)]);
      for (const executor of EXECUTORS)
        expect(whole(await work.run("job.json", ...stack.on(executor))), executor).toEqual(whole(local));
    },
  );

  test("a local run is billed for every call, and gets past a throttle and a lost reply", async () => {
    const work = workspace({ "job.json": exampleJob("python-oracle") });
    const clean = await work.run("job.json");
    const { calls } = await relay(
      faults({ when: isInvoke, at: 2, fault: refuse(429) }, { when: isInvoke, at: 7, fault: loseReply }),
    );
    const result = await work.run("job.json");
    expect(result).toMatchObject({
      ...outcome(clean),
      retries: 2,
      cost: { ...counts(calls), lostCalls: 1, estimated: true },
    });
    const answered = calls
      .filter((call) => isInvoke(call) && call.reply.status === 200)
      .map(({ body }) => JSON.parse(body));
    expect(sum(answered.map(({ additions }) => additions.length))).toBe(result.oracleCalls);
    expect(Object.keys(answered[0])).toEqual(["version", "options", "base", "additions"]);
  });

  test("check passes it", async () => {
    expect(
      await workspace().json("check", resolve("examples/python-oracle.yaml"), "--trials", "5"),
    ).toMatchObject({ passed: true });
  });
});

async function jobCalling(body, keys = {}, more = {}) {
  const name = `f-${randomUUID()}`;
  await deployFunction(name, body);
  const objective = { type: "lambda", function: name, monotone: true, concurrency: 1, ...keys };
  return towns({ "job.json": townsJob({ objective, constraints: [] }), ...more });
}

test.each([
  ['raise ValueError("no data")', {}, "failed: .*no data"],
  [
    'return {"values": [float("nan") for _ in event["additions"]]}',
    {},
    "answered .*NaN.* a list of 5 finite numbers",
  ],
  [
    'return {"values": [None for _ in event["additions"]]}',
    {},
    "returned null for the empty set\\. It must return a finite number",
  ],
  ['return {"values": [1]}', {}, "answered .* a list of 5 finite numbers"],
  ["time.sleep(5)", { timeout: 1 }, "timed out: it did not answer within 1 s"],
])("a function that does %s ends the run, and says so", async (body, keys, cause) => {
  const { status, stderr } = await (await jobCalling(body, keys)).blockpick("run", "job.json");
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(`error: the objective function f-\\S+ ${cause}`),
  ]);
});

test("a function that does not exist is named", async () => {
  const work = towns({ "job.json": townsJob({ objective: { type: "lambda", function: "absent" } }) });
  expect((await work.blockpick("run", "job.json")).stderr).toContain(
    "error: cannot reach the Lambda function absent: it does not exist",
  );
});

test("a batch too large for one request is split", async () => {
  const rows = Array.from({ length: 24 }, (_, row) => `${row}${"x".repeat(100_000)}`);
  const body = 'return {"values": [len(event["base"] + more) for more in event["additions"]]}';
  const work = await jobCalling(body, {}, { "towns.csv": ["id", ...rows].join("\n") });
  const { calls } = await relay();
  expect((await work.run("job.json")).value).toBe(24);
  const largest = Math.max(...calls.filter(isInvoke).map(({ body }) => body.length));
  expect(largest > 2e6 && largest <= 6e6).toBe(true);
});
