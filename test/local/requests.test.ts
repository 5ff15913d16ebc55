/** Percentages, stratified quotas, `fill`, lists of ids in files, and choosing an objective. */
import { expect, test } from "vitest";
import { SELECT_OBJECTIVES } from "../../src/infer/objectives.ts";
import { TOWNS, workspace } from "../support/cli.ts";
import { filesOf, seeded } from "../support/instances.ts";
import { objectiveOf, range, subsets } from "../support/naive.ts";
import { isFeasible } from "../support/naive-constraints.ts";
import { atMost, covering } from "../support/solve.ts";
import { sweep } from "../support/sweep.ts";
import { feasibleInstance, runWhole } from "../support/whole-runs.ts";

function labelled(seed, count) {
  const random = seeded(seed);
  const skewed = (groups) => Math.floor(groups * random.real() ** 2);
  const rows = range(count).map(() => ({
    x: random.real(),
    y: random.real(),
    kind: `k${skewed(5)}`,
    site: `s${skewed(3)}`,
  }));
  return { rows, work: workspace(filesOf({ rows })) };
}

test.each([
  ["10%", 23],
  ["0.01%", 1],
  ["12.5%", 29],
  ["100%", 233],
])("-k %s of 233 rows is %i, and the saved job keeps the percentage", async (share, count) => {
  const { work } = labelled(1, 233);
  expect(
    (await work.json("select", "test.csv", "-k", share, "--save-job", "saved.json")).selected,
  ).toHaveLength(count);
  expect(JSON.parse(work.read("saved.json")).constraints).toEqual([{ type: "cardinality", max: share }]);
  expect((await work.json("run", "saved.json", "--dry-run")).picks).toBe(count);
});

test("with where, a percentage is of the rows that match", async () => {
  const instance = covering(range(40).map(String), [{ type: "cardinality", max: "25%", where: { half: 1 } }]);
  expect((await runWhole(instance)).picks.filter((row) => row % 2)).toHaveLength(5);
});

test.each([
  [[["kind"]], []],
  [[["kind", "site"]], []],
  [[["kind"], ["site"]], []],
  [
    [["kind"], ["site"]],
    ["--effort", "best", "--include", "3,4"],
  ],
  [[["kind"]], ["--objective", "spread"]],
])("--stratify %j %j gives every group its share, to within one pick", async (groupings, more) => {
  for (const seed of range(sweep(20, 3))) {
    const { rows, work } = labelled(seed, 90);
    const flags = groupings.flatMap((columns) => ["--stratify", columns.join(",")]);
    const picks = (await work.json("select", "test.csv", "-k", "17", ...flags, ...more)).selected.map(Number);
    expect(picks, `seed ${seed}`).toHaveLength(17);
    for (const columns of groupings) {
      const groups = rows.map((row) => columns.map((column) => row[column]).join());
      const count = (some, group) => some.filter((row) => groups[row] === group).length;
      for (const group of groups)
        expect(Math.abs(count(picks, group) - (17 * count(range(90), group)) / 90)).toBeLessThan(1);
    }
  }
});

test("fill adds rows that add nothing, after the others, and the summary suggests it", async () => {
  const instance = covering(["a", "a", "b", "a b", "b"], atMost(4));
  const [plain, filled] = [await runWhole(instance), await runWhole(instance, { fill: true })];
  expect([plain.picks, plain.stop.message]).toEqual([[3], expect.stringContaining("use --fill")]);
  expect(filled).toMatchObject({
    gains: [2, 0, 0, 0],
    stop: { reason: "limit" },
    guarantee: plain.guarantee,
  });
  expect((await filled.work.blockpick("report", "out")).status).toBe(0);
});

test.each(range(sweep(72, 18)))("seed %i: after fill, no other row fits", async (seed) => {
  const instance = feasibleInstance(["coverage", "cut", "signed score"][seed % 3], seed, 9);
  const { picks } = await runWhole(instance, {
    fill: true,
    ...(seed % 2 && { effort: "best", certify: false }),
  });
  expect(isFeasible(instance, picks)).toBe(true);
  expect(range(9).filter((row) => !picks.includes(row) && isFeasible(instance, [...picks, row]))).toEqual([]);
});

test("with fill and effort best, a cut is the best of exactly that size, and has no guarantee", async () => {
  const { rows, objective, edges } = feasibleInstance("cut", 1, 9);
  const instance = { rows, objective, edges, constraints: atMost(7) };
  const { picks, value, guarantee } = await runWhole(instance, { fill: true, effort: "best" });
  const sets = subsets(range(9)).filter(({ length }) => length === 7);
  expect([picks.length, value, guarantee]).toEqual([7, Math.max(...sets.map(objectiveOf(instance))), null]);
});

test.each([
  ["ids.txt", "00601\n1e5\n"],
  ["ids.txt", "\ufeffid\r\n00601\r\n\r\n1e5"],
  ["ids.csv", "00601\n1e5\n"],
  ["ids.csv", "rank,id\n1,00601\n2,1e5\n"],
  ["ids.jsonl", '{"zip":"00601"}\n{"zip":"1e5"}\n'],
])("the ids in %s (%j) are included or excluded, also by the saved job", async (name, text) => {
  const work = workspace({ "towns.csv": TOWNS, [name]: text });
  const picked = async (...flags) => (await work.json("select", "towns.csv", "-k", "2", ...flags)).selected;
  expect(await picked("--include-file", name, "--save-job", "jobs/a.yaml")).toEqual(["00601", "1e5"]);
  expect((await work.run("jobs/a.yaml")).selected).toEqual(["00601", "1e5"]);
  expect((await picked("--exclude-file", name)).sort()).toEqual(["00501", "00602"]);
});

test("a line of a .txt list is one id, whatever it holds", async () => {
  const table = 'name,x\n"Paris, TX",1\nSan Jose,2\nRome,4\n';
  const work = workspace({ "t.csv": table, "ids.txt": "Paris, TX\nSan Jose\n" });
  expect((await work.json("select", "t.csv", "-k", "3", "--exclude-file", "ids.txt")).selected).toEqual([
    "Rome",
  ]);
});

test.each(Object.keys(SELECT_OBJECTIVES))("--objective %s runs that objective", async (type) => {
  const { rows } = labelled(1, 30);
  const work = workspace(filesOf({ rows: rows.map((row, i) => ({ ...row, text: `the word ${i}` })) }));
  const { selected } = await work.json("select", "test.csv", "-k", "3", "--objective", type, "--out", "out");
  expect([selected.length, JSON.parse(work.read("out/details.json")).job.objective.type]).toEqual([3, type]);
});

test("--min-distance needs no -k, and is in the columns' own units", async () => {
  const work = workspace({ "t.csv": "id,x,y\na,0,0\nb,100,0.5\nc,100,1\nd,0,3\n" });
  await work.json("select", "t.csv", "--min-distance", "2", "--representatives", "--out", "out");
  expect(work.read("out/representatives.csv")).toBe(
    "id,representative,distance\na,a,0\nb,c,0.5\nc,c,0\nd,d,0\n",
  );
});

test.each([
  [["-k", "0%"], "or a percentage up to 100%"],
  [["-k", "101%"], "or a percentage up to 100%"],
  [["--per", "state=1", "--stratify", "state"], "--stratify divides the picks of -k"],
  [["-k", "1", "--stratify", "stat"], 'Did you mean "state"?'],
  [["-k", "1", "--radius", "400m"], "It must be a number above 0, with no unit"],
  [["-k", "1", "--radius", "1", "--objective", "spread"], "--radius does not apply to the objective spread"],
  [["--min-distance", "1", "--weight", "lat"], "--weight does not apply to the objective spread"],
  [["--min-distance", "1", "--fill"], "--fill would pick rows that are nearer"],
  [["-k", "1", "--objective", "coverage"], "no column looks like a list of items"],
  [["-k", "1", "--include", "ids.txt"], "use --include-file"],
  [
    ["-k", "1", "--include-file", "ids.txt"],
    'ids.txt, row 2 (line 2): include has 1 id that no row of towns.csv has: "nowhere"',
  ],
  [["-k", "1", "--exclude-file", "other.csv"], 'other.csv, header row (line 1), column "id": no such column'],
  [
    ["-k", "1", "--exclude", "1e5", "--exclude-file", "ids.txt"],
    "give --exclude or --exclude-file, and not both",
  ],
])("select %j is refused", async (flags, message) => {
  const work = workspace({ "towns.csv": TOWNS, "ids.txt": "1e5\nnowhere\n", "other.csv": "a,b\n1,2\n" });
  const { status, stderr } = await work.blockpick("select", "towns.csv", ...flags);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});
