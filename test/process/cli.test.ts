import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import Papa from "papaparse";
import { expect, test } from "vitest";
import { CLI, execute, TOWNS, towns, townsJob, workspace } from "../support/cli.ts";
import { sum } from "../support/naive.ts";

test("a run writes files that agree, and --json prints result.json alone", async () => {
  const work = towns();
  const { status, stdout, stderr } = await work.blockpick("run", "job.json", "--out", "out", "--json");
  expect(status).toBe(0);
  expect(stdout).toBe(work.read("out/result.json"));
  expect(stderr).toMatch(/Round 1: 0 of 3 picked/);
  expect(Object.keys(work.contents("out"))).toEqual([
    "details.json",
    "report.html",
    "result.json",
    "rounds.jsonl",
    "run.json",
    "selection.csv",
  ]);

  const result = JSON.parse(stdout);
  expect(result).toMatchObject({
    version: 1,
    upperBound: expect.closeTo(4, 6),
    cost: { dollars: 0 },
    stop: { reason: "quotas" },
  });
  expect(result.selected.toSorted().join()).toMatch(/^00501,0060[12],1e5$/);

  const rows = Papa.parse(work.read("out/selection.csv"), { header: true, skipEmptyLines: true }).data;
  expect(rows.map(({ rank, gain, id }) => [+rank, +gain, id])).toEqual(
    result.selected.map((id, i) => [i + 1, result.gains[i], id]),
  );
  for (const { id, lat, lon, state } of rows) expect(TOWNS).toContain(`${id},${lat},${lon},${state}\n`);

  const log = work.log();
  const rounds = log.filter((line) => "round" in line);
  expect(log.filter((line) => !("round" in line)).map(({ kind }) => kind)).toEqual([
    "read",
    "prepare",
    "bound",
    "evaluate",
    "write",
  ]);
  expect(rounds.map(({ round }) => round)).toEqual(Array.from({ length: result.rounds }, (_, i) => i + 1));
  expect(sum(rounds.map(({ queries }) => queries))).toBe(result.queries);
  expect(rounds.slice(0, 2).map(({ queriesByKind }) => Object.keys(queriesByKind))).toEqual([
    ["current"],
    ["ordered"],
  ]);
  expect(sum(rounds.map(({ kept }) => kept))).toBe(3);
  expect(Object.keys(rounds[0]).join()).toBe(
    "version,round,kind,lambda,candidates,sampled,kept,selected,queries,queriesByKind,invocations,retries,coldStarts,time,cost,taskSeconds",
  );
});

test("paths are relative to the job, ids default to row numbers, and the summary says why a selection is short", async () => {
  const work = workspace({
    "data/tests.csv": "lines\na b\na\nc\n",
    "jobs/suite.yaml":
      "input: { path: ../data/tests.csv }\nobjective: { type: coverage, items: lines }\nconstraints: [{ type: cardinality, max: 3 }]",
  });
  const { stdout } = await work.blockpick("run", "jobs/suite.yaml");
  expect(stdout).toMatch(
    /^Selected 2 of 3 rows\. .*would add no item of "lines".*\n.* cover 100% of the items.*\n +uncovered +0 of 3 items\n +bound +the selection is optimal.*\n +time .* rounds/,
  );
  expect(JSON.parse(work.read("blockpick-out/suite/result.json")).selected).toEqual(["0", "2"]);
});

test("text that a spreadsheet would run is made inert in selection.csv, and stays exact in result.json", async () => {
  const ids = ["=1+1", "@cmd", "-5", "+x", '</script>"\n', "__proto__"];
  const rows = ids.map((id, i) => ({ id, rank: i, items: "abcdefg".slice(i).replace(/./g, `$&${i} `) }));
  const job = { input: { path: "t.csv", id: "id" }, objective: { type: "coverage", items: "items" } };
  const work = workspace({ "t.csv": Papa.unparse(rows), "job.json": job });
  expect((await work.run("job.json")).selected).toEqual(ids);
  const [header, ...written] = Papa.parse(work.read("out/selection.csv").trimEnd()).data;
  expect(header).toEqual(["blockpick_rank", "gain", "id", "rank", "items"]);
  expect(written.map((cells) => cells[2])).toEqual([
    "'=1+1",
    "'@cmd",
    "-5",
    "'+x",
    '</script>"\n',
    "__proto__",
  ]);
});

const withObjective = (changes) => ({
  "job.json": townsJob({ objective: { ...townsJob().objective, ...changes } }),
});
const withTowns = (from, to) => ({ "towns.csv": TOWNS.replace(from, to) });
const withWeights = (text) => ({
  "job.json": townsJob({ objective: { type: "coverage", items: "state", weights: "w.csv" } }),
  "w.csv": text,
});

test.each([
  [
    "a missing column",
    withObjective({ features: ["lat", "long"] }),
    'towns.csv, header row (line 1), column "long": no such column. Did you mean "lon"?',
  ],
  ["an empty number", withTowns("18.16", ""), 'towns.csv, row 2 (line 3), column "lat": the cell is empty'],
  ["an empty group", withTowns("CA", " "), 'towns.csv, row 4 (line 5), column "state": the cell is empty'],
  ["an empty id", withTowns("00501", ""), 'towns.csv, row 1 (line 2), column "id": the cell is empty'],
  [
    "text for a number",
    withTowns("-67.18", "west"),
    'towns.csv, row 3 (line 4), column "lon": "west" is not a number',
  ],
  [
    "a duplicate id",
    withTowns("00602", "00501"),
    'towns.csv, row 3 (line 4), column "id": duplicate id "00501", first used in row 1 (line 2)',
  ],
  [
    "swapped coordinates",
    withObjective({ features: ["lon", "lat"] }),
    'row 4 (line 5), column "lon": "-118.24" is out of range',
  ],
  [
    "a negative weight",
    withObjective({ weight: "lon" }),
    'row 1 (line 2), column "lon": "-72.63" is out of range: a weight cannot be negative',
  ],
  [
    "a bad item weight",
    withWeights("item,weight\nNY,much"),
    'w.csv, row 1 (line 2), column "weight": "much" is not a number',
  ],
  [
    "an item weighted twice",
    withWeights("item,weight\nNY,1\nNY ,2"),
    'w.csv, row 2 (line 3), column "item": duplicate item "NY"',
  ],
  [
    "ε out of range",
    { "job.json": townsJob({ algorithm: { epsilon: 1.5 } }) },
    "job.json, line 23, column 5: algorithm.epsilon must be",
  ],
  [
    "one feature under two spellings",
    withObjective({ features: ["lat", "LAT"] }),
    'column "LAT": objective.features also names this column as "lat"',
  ],
  ["a missing file", { "job.json": townsJob({ input: { path: "gone.csv" } }) }, "gone.csv: no such file"],
  ["no rows", { "towns.csv": "id,lat,lon,state\n" }, "towns.csv: there is a header, but no rows"],
  [
    "an input that the results would replace",
    { "job.json": townsJob({ input: { path: "out/selection.csv" } }) },
    "would replace this input",
  ],
])("%s exits 2 with one clear line, and leaves the earlier result alone", async (_, changes, message) => {
  const work = towns();
  await work.run("job.json", "--workers", "1");
  const earlier = work.contents("out");
  for (const [name, content] of Object.entries(changes)) work.write(name, content);
  const { status, stdout, stderr } = await work.blockpick("run", "job.json", "--out", "out", "--json");
  expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
  expect(stderr).toMatch(/^error: [^\n]+\n$/);
  expect(stderr).toContain(message);
  expect(work.contents("out")).toEqual(earlier);
});

test.each([
  [["run"], "missing required argument"],
  [["run", "nowhere.yaml"], "nowhere.yaml: no such file"],
  [["run", "job.json", "--workers", "0"], "1 or more"],
  [["run", "job.json", "--workers", "9999"], "at most 256"],
  [["run", "job.json", "--executor", "gpu"], "local, lambda"],
  [["run", "job.json", "--out", "towns.csv/results"], "is not a folder"],
  [["run", "job.json", "--detach"], "--detach needs --executor step-functions"],
  [["run", "job.json", "--max-cost", "1,50"], "a number of dollars"],
  [["run", "job.json", "--max-rounds", "-1"], "0 or more"],
  [
    ["run", "job.json", "--prices", "job.json"],
    'job.json, line 2, column 3: unknown key "input" in the price list',
  ],
  [["resume", "nowhere"], "nowhere: there is no run here"],
  [["status", "nowhere"], "nowhere: there is no run here"],
  [["cancel", "nowhere"], "nowhere: there is no run here"],
  [["report", "nowhere"], "result.json: no such file"],
  [["report", "nowhere", "--out", "towns.csv"], "must name an .html file"],
  [["run", "lazy.json", "--executor", "lambda"], "only with --executor local"],
])("blockpick %j exits 2 and creates nothing", async (args, message) => {
  const work = towns({ "lazy.json": townsJob({ algorithm: { type: "lazy-greedy" } }) });
  expect(await work.blockpick(...args)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
  expect(existsSync(work.path("blockpick-out"))).toBe(false);
});

test("a similarity matrix too large for any machine is refused before it is built", async () => {
  const objective = {
    type: "facility-location",
    features: ["x"],
    similarity: "euclidean",
    scale: 1,
    neighbors: "all",
  };
  const work = workspace({
    "t.csv": `x\n${"1\n".repeat(700_000)}`,
    "job.json": { input: { path: "t.csv" }, objective },
  });
  expect(await work.blockpick("run", "job.json")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/700,000 rows needs 3,920 GB.*objective\.neighbors/),
  });
});

test.each([
  [
    withWeights("item,weight\nny,5\nPR,2"),
    'w.csv: no input row lists 1 item weighted here, starting with "ny" in row 1',
  ],
  [withWeights("item,weight\n"), "w.csv: there are no rows, so every item weighs 1"],
  [withTowns("CA", "pr"), 'towns.csv, column "state": "PR" and "pr" count as different groups'],
  [withObjective({ similarity: "cosine" }), "objective.scale has no effect on cosine"],
  [
    { ...withObjective({ similarity: "cosine" }), ...withTowns("18.16,-66.72", "0,0") },
    "every feature is 0 in 1 row, starting at row 2",
  ],
])("what is allowed but probably unmeant gets a warning (%#)", async (files, warning) => {
  expect(await towns(files).blockpick("run", "job.json")).toMatchObject({
    status: 0,
    stderr: expect.stringContaining(warning),
  });
});

test("quotas on one column under two spellings are one matroid, with the tighter limit", async () => {
  const constraints = [2, 1].map((max, i) => ({ type: "partition", by: ["state", "STATE"][i], max }));
  const { guarantee, selected } = await towns({ "job.json": townsJob({ constraints }) }).run("job.json");
  expect([guarantee.p, selected.length]).toEqual([1, 3]);
});

test("a local run loads no AWS SDK", async () => {
  const work = towns({
    "hooks.mjs": `export function resolve(name, context, next) {
      if (name.includes("aws-sdk")) throw new Error("loaded " + name);
      return next(name, context);
    }`,
    "register.mjs": `import Module, { register } from "node:module";
      register("./hooks.mjs", import.meta.url);
      const load = Module._load;
      Module._load = (name, ...rest) => {
        if (name.includes("aws-sdk")) throw new Error("loaded " + name);
        return load(name, ...rest);
      };`,
  });
  const guarded = (...args) =>
    execute(
      process.execPath,
      ["--import", pathToFileURL(work.path("register.mjs")).href, CLI, "run", "job.json", ...args],
      // No account to reach, should the hook fail.
      { cwd: work.path("."), env: { HOME: work.path("."), AWS_EC2_METADATA_DISABLED: "true" } },
    );
  expect((await guarded()).status).toBe(0);
  expect((await guarded("--executor", "lambda")).stderr).toContain("loaded ./aws-sdk.cjs");
});
