/** `include` and `exclude`. bounds.test.ts has them against brute force. */
import { expect, test } from "vitest";
import { towns, townsJob } from "../support/cli.ts";
import { randomInstance } from "../support/instances.ts";
import { multilinear, near, objectiveOf } from "../support/naive.ts";
import { atMost, load, solve } from "../support/solve.ts";

const { input, objective } = townsJob();
const yaml = (text) => `input: ${JSON.stringify(input)}\nobjective: ${JSON.stringify(objective)}\n${text}\n`;
const refusal = async (changes, files = {}) => {
  const work = towns({ "job.json": townsJob(changes), ...files });
  const { status, stderr } = await work.blockpick("run", "job.json", "--out", "out");
  expect(status).toBe(2);
  expect(work.list(".")).not.toContain("out");
  return stderr;
};

test("ids stay as they were typed, and included rows come first and count against the limit", async () => {
  const work = towns({
    "job.yaml": yaml("include: [1e5, 00602]\nexclude: [00501]\nconstraints: [{ type: cardinality, max: 3 }]"),
  });
  const result = await work.run("job.yaml");
  expect(result.selected).toEqual(["1e5", "00602", "00601"]);
  expect(result.stop.message).toBe("The size limit of 3 is reached.");
  expect((await work.blockpick("report", "out")).status).toBe(0);
});

test("included rows alone can be the whole selection", async () => {
  const work = towns({ "job.json": townsJob({ include: ["00602"], constraints: atMost(1) }) });
  expect(await work.run("job.json")).toMatchObject({
    selected: ["00602"],
    rounds: 0,
    stop: { reason: "limit" },
  });
  expect((await work.blockpick("report", "out")).status).toBe(0);
});

test("rows can be listed by their cells, or by an earlier selection.csv", async () => {
  const work = towns({
    "first.json": townsJob({ exclude: { where: { state: ["NY", "CA"] } } }),
    "job.json": townsJob({ exclude: "first/selection.csv", include: { path: "keep.csv", column: "zip" } }),
    "keep.csv": "zip\n1e5\n1e5\n",
  });
  const { selected } = await work.json("run", "first.json", "--out", "first");
  expect(selected).toEqual([expect.stringMatching(/^0060/)]);
  const second = (await work.run("job.json")).selected;
  expect([second[0], second.length, second.includes(selected[0])]).toEqual(["1e5", 3, false]);
});

test.each([
  [
    [{ type: "partition", by: "state", max: 1 }],
    '"00602" in include would break constraints[0], the quota by state',
  ],
  [atMost(1), '"00602", "1e5" in include would break constraints[0], the limit of 1 pick'],
  [
    [...atMost(4), { type: "budget", cost: "lat", max: 40 }],
    '"1e5" in include would break constraints[1], the budget of 40 on lat',
  ],
  [
    [{ type: "matching", endpoints: ["state", "id"] }],
    '"00602" in include would break constraints[0], the matching constraint',
  ],
  [[...atMost(3), { type: "partition", by: "state", min: 1 }], '"00602" in include would break a min'],
])("included rows that break %j are refused by name", async (constraints, message) => {
  expect(await refusal({ include: ["00601", "00602", "1e5"], constraints })).toContain(message);
});

test("an unknown id is an error in include, with its place, and a warning in exclude", async () => {
  expect(await refusal({ include: ["501", "00601"] })).toContain(
    'towns.csv: include has 1 id that no row has: "501".',
  );
  expect(await refusal({ include: "keep.csv" }, { "keep.csv": "id\n00601\n9\n8\n" })).toContain(
    'keep.csv, row 2 (line 3): include has 2 ids that no row of towns.csv has: "9", "8".',
  );
  const { warnings } = await towns({ "job.json": townsJob({ exclude: ["gone"] }) }).run("job.json");
  expect(warnings).toEqual([expect.stringContaining('"gone"')]);
});

test("a list with no header is not taken for one that has", async () => {
  expect(await refusal({ exclude: "drop.csv" }, { "drop.csv": "00601\n00602\n" })).toContain(
    'column "id": no such column',
  );
});

test("lists that clash with each other or with a minimum are refused", async () => {
  expect(await refusal({ include: ["00601"], exclude: { where: { state: "PR" } } })).toContain(
    '"00601" in include cannot also be in exclude',
  );
  expect(
    await refusal({ exclude: ["00501"], constraints: [{ type: "partition", by: "state", min: 1 }] }),
  ).toContain(
    'with the rows of exclude set aside: the quotas cannot be met: state "NY" needs at least 1 pick, and has 0 rows',
  );
});

test.each(["cut", "weighted coverage"])(
  "%s: a fractional solution is sure of the included rows",
  async (kind) => {
    const instance = { ...randomInstance(kind, 4, 9), constraints: atMost(4), include: [7, 2] };
    const { fractional } = await solve(await load(instance), { type: "amplified" });
    const chances = fractional.ids.map((id, place) => [Number(id), fractional.chances[place]]);
    expect(chances.slice(0, 2)).toEqual([
      [7, 1],
      [2, 1],
    ]);
    expect(chances.length).toBeGreaterThan(2);
    expect(near(fractional.value, multilinear(objectiveOf(instance), chances))).toBe(true);
  },
);
