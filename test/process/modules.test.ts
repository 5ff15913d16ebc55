/** Users' modules, through the command. */
import { rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { towns, townsJob, workspace } from "../support/cli.ts";
import { range } from "../support/naive.ts";
import { outcome } from "../support/solve.ts";

const objectiveJob = (keys = {}) =>
  townsJob({ objective: { type: "module", path: "f.mjs", monotone: true, ...keys } });
const constraintJob = (keys = {}) => townsJob({ constraints: [{ type: "module", path: "f.mjs", ...keys }] });
const numbers = (count) => ["n", ...range(count), ""].join("\n");

test.each([
  ["a function", "f.mjs", "export default (ids) => ids.join('').length;"],
  ["an asynchronous function", "f.mjs", "export default async (ids) => ids.join('').length;"],
  ["CommonJS", "f.cjs", "module.exports = (ids) => ids.join('').length;"],
  [
    "a class's instance",
    "f.mjs",
    "export default new (class { #one = 1; value(ids) { return ids.join('').length * this.#one; } })();",
  ],
  [
    "many sets a call",
    "f.mjs",
    "export default { values: (sets) => Float64Array.from(sets, (ids) => ids.join('').length) };",
  ],
])("%s is given ids as they are written", async (_, path, code) => {
  const result = await towns({ [path]: code, "job.json": objectiveJob({ path }) }).run("job.json");
  expect(result).toMatchObject({ value: 13, selected: expect.arrayContaining(["00501", "1e5"]) });
  expect(result.guarantee.assumes).toBe("the objective is submodular, monotone and never negative");
});

test("setup gets the cells and options asked for, what it prints stays off stdout, and the calls are counted", async () => {
  const code = `let given;
    export default {
      async setup(context) { given = context; },
      value(ids) { console.log("call"); return ids.reduce((sum, id) => sum + Number(given.rows.get(id).lat), given.options.start); },
    };`;
  const work = towns({
    "f.mjs": code,
    "job.json": objectiveJob({ columns: ["lat"], options: { start: 1000 } }),
  });
  const { stdout, stderr } = await work.blockpick("run", "job.json", "--json");
  const { selected, value, oracleCalls } = JSON.parse(stdout);
  expect([selected, value]).toEqual([["00501", "1e5", "00602"], expect.closeTo(1093.36)]);
  expect(stderr.match(/^call$/gm)).toHaveLength(oracleCalls);
});

test.each([1, 5, 64])(
  "with concurrency %i, that many calls are under way at once, and no more",
  async (concurrency) => {
    const code = `let now = 0, most = 0;
    export default async (ids) => {
      if (++now > most) console.log("in flight " + (most = now));
      await new Promise(setImmediate);
      now--;
      return ids.length;
    };`;
    const job = {
      input: { path: "n.csv" },
      objective: { type: "module", path: "f.mjs", monotone: true, concurrency },
    };
    const { stderr } = await workspace({ "n.csv": numbers(100), "f.mjs": code, "job.json": job }).blockpick(
      "run",
      "job.json",
      "--workers",
      "1",
    );
    expect(stderr.match(/in flight \d+/g).at(-1)).toBe(`in flight ${concurrency}`);
  },
);

test("the order is cut short near the room that is left, which spares a dear oracle", async () => {
  const job = {
    input: { path: "n.csv" },
    objective: { type: "module", path: "f.mjs", monotone: true },
    constraints: [{ type: "cardinality", max: 30 }],
  };
  const work = workspace({
    "n.csv": numbers(1000),
    "f.mjs": "export default (ids) => ids.length;",
    "job.json": job,
  });
  expect(await work.run("job.json")).toMatchObject({ value: 30, rounds: 2, queries: 1090 });
});

test("a sum that depends on its order gives the same bits however the sets are split", async () => {
  const code =
    "export default (ids) => ids.reduce((sum, id) => sum + Math.sqrt(id * 7 % 61), 0) * (1 - ids.length / 200);";
  const results = [];
  for (const [workers, batch] of [
    ["1", 200],
    ["3", 7],
  ]) {
    const job = {
      input: { path: "n.csv" },
      objective: { type: "module", path: "f.mjs", batch },
      algorithm: { type: "amplified", steps: 3, samples: 4 },
    };
    const result = await workspace({ "n.csv": numbers(60), "f.mjs": code, "job.json": job }).run(
      "job.json",
      "--workers",
      workers,
    );
    results.push([outcome(result), result.fractional, result.compared]);
  }
  expect(results[1]).toEqual(results[0]);
  expect(results[0][1].exact).toBe(false);
});

test("a constraint may be asynchronous, and sees only the rows that it applies to", async () => {
  const code = `export default async (ids) => {
    if (ids.some((id) => !id.startsWith("006"))) throw new Error("not my row");
    await new Promise((done) => setTimeout(done, 1));
    return ids.length <= 1;
  };`;
  for (const type of ["ordered-blocks", "block-greedy"]) {
    const job = { ...constraintJob({ where: { state: "PR" } }), algorithm: { type } };
    expect((await towns({ "f.mjs": code, "job.json": job }).run("job.json")).selected).toHaveLength(3);
  }
});

describe.each([
  ["objective", objectiveJob, "ids.length", "a finite number"],
  ["matroid", constraintJob, "true", "true or false"],
])("the %s", (role, jobWith, sound, rule) => {
  const failing = (how) =>
    `export default async (ids) => { if (ids.includes("1e5")) { ${how} } return ${sound}; };`;
  const theSet = 'the set of \\d ids? [^:]*"1e5"';

  test.each([
    [
      "throws",
      failing('throw new RangeError("no data");'),
      1,
      `threw for ${theSet}: RangeError: no data \\(at .*f\\.mjs:1:\\d+`,
    ],
    ["throws what is no error", failing("throw { code: 7 };"), 1, `threw for ${theSet}: \\{ code: 7 \\}`],
    [
      "throws later",
      failing('setTimeout(() => { throw new Error("late"); }); await new Promise(() => {});'),
      1,
      "threw Error: late",
    ],
    ["returns NaN", failing("return NaN;"), 1, `returned NaN for ${theSet}\\. It must return ${rule}\\.`],
    ["returns nothing", failing("return;"), 1, "returned undefined for"],
    ["returns text", failing('return "1";'), 1, "returned '1' for"],
    ["never settles", failing("await new Promise(() => {});"), 1, "timed out: it did not answer within 2 s"],
    ["loops for ever", failing("await 0; for (;;);"), 1, "timed out: it did not answer within 2 s"],
    ["exits", failing("process.exit(0);"), 1, "called process\\.exit\\(0\\)"],
    ["does not parse", "export default (", 2, "cannot be loaded: SyntaxError"],
    ["imports what is missing", 'import "./gone.mjs";', 2, "cannot be loaded: .*gone\\.mjs"],
    [
      "exports no function",
      "export const value = () => 1;",
      2,
      "cannot be loaded: its default export must be a function",
    ],
  ])("%s: the run ends with one line that says so", async (_, code, status, cause) => {
    const work = towns({ "f.mjs": code, "job.json": jobWith({ timeout: 2 }) });
    const ended = await work.blockpick("run", "job.json", "--out", "out", "--json");
    expect([ended.status, ended.stdout]).toEqual([status, ""]);
    expect(ended.stderr.trimEnd().split("\n").at(-1)).toMatch(
      new RegExp(`^error: the ${role} module f\\.mjs ${cause}`),
    );
    expect(work.list("out")).not.toContain("result.json");
  });

  test("a missing file is named, and so is one in a bucket", async () => {
    const stderrFor = async (path) =>
      (await towns({ "job.json": jobWith({ path }) }).blockpick("run", "job.json")).stderr;
    expect(await stderrFor("f.mjs")).toMatch(/^error: f\.mjs: .*no such file/);
    expect(await stderrFor("s3://bucket/f.mjs")).toMatch(
      /error: s3:\/\/bucket\/f\.mjs: code is never loaded from a bucket/,
    );
  });
});

test("a run that a passing fault ended is resumed, but not with other code", async () => {
  const code = `import { existsSync } from "node:fs";
    export default (ids) => { if (ids.length > 1 && existsSync("fault")) throw new Error("down"); return ids.length; };`;
  const work = towns({ "f.mjs": code, fault: "", "job.json": objectiveJob() });
  expect((await work.blockpick("run", "job.json", "--out", "out")).status).toBe(1);
  rmSync(work.path("fault"));
  work.write("f.mjs", `${code} `);
  expect((await work.blockpick("resume", "out")).stderr).toMatch(/f\.mjs has changed since the run began/);
  work.write("f.mjs", code);
  expect((await work.json("resume", "out")).value).toBe(3);
});
