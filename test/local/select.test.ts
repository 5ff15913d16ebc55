import { resolve } from "node:path";
import Papa from "papaparse";
import { expect, test } from "vitest";
import { TOWNS, workspace } from "../support/cli.ts";
import { clustered, npy } from "../support/fixtures.ts";
import { seeded } from "../support/instances.ts";
import { range } from "../support/naive.ts";
import { outcome } from "../support/solve.ts";

const random = seeded(1);
const table = (cellsOf) => Papa.unparse(range(40).map(cellsOf));
const jobOf = (work) => JSON.parse(work.read("out/details.json")).job;
const VECTORS = clustered(random, 40, 48);

test("on digits it says what it chose, meets the quota, and saves a job that selects the same", async () => {
  const work = workspace();
  const args = [
    resolve("examples/data/digits.csv"),
    "-k",
    "100",
    "--per",
    "label=10",
    "--save-job",
    "jobs/d.yaml",
  ];
  const { status, stderr } = await work.blockpick("select", ...args);
  expect(status).toBe(0);
  expect(stderr).toMatch(
    /ids +"id"\n.*\n +features +64 columns, from "p0" to "p63"\n +similarity euclidean-distance\n/,
  );
  const rows = Papa.parse(work.read("blockpick-out/digits/selection.csv").trim(), { header: true }).data;
  expect(range(10).map((label) => rows.filter((row) => row.label === `${label}`).length)).toEqual(
    range(10).map(() => 10),
  );
  expect(outcome(await work.run("jobs/d.yaml"))).toEqual(
    outcome(JSON.parse(work.read("blockpick-out/digits/result.json"))),
  );

  const other = await work.blockpick("select", ...args.with(2, "50"));
  expect([other.status, other.stderr]).toEqual([
    2,
    expect.stringContaining("--save-job would replace this file"),
  ]);
});

test.each([
  [
    "places",
    "t.csv",
    TOWNS,
    [],
    { input: { id: "id" }, objective: { features: ["lat", "lon"], similarity: "geo-distance" } },
  ],
  [
    "unlike columns, beside an index, an id and a label",
    "t.csv",
    table((i) => ({
      "": i,
      customer_id: 900 - i,
      age: random.whole(20, 60),
      income: random.whole(1e4, 9e4),
      zip: `0${100 + (i % 5)}`,
      label: i % 2,
    })),
    [],
    {
      input: { id: "customer_id" },
      objective: {
        features: ["age", "income"],
        similarity: "euclidean-distance",
        units: "auto",
      },
    },
  ],
  [
    "a column of embeddings",
    "t.jsonl",
    VECTORS.map((e, n) => JSON.stringify({ e, n })).join("\n"),
    [],
    { objective: { features: ["e"], similarity: "cosine" } },
  ],
  ["an array", "t.npy", npy(VECTORS), [], { objective: { vectors: "t.npy", similarity: "cosine" } }],
  [
    "a table and an array",
    "t.csv",
    table((i) => ({ name: `n${i}`, x: i % 3 })),
    ["--vectors", "v.npy"],
    { input: { id: "name" }, objective: { vectors: "v.npy" } },
  ],
  [
    "sentences",
    "t.csv",
    table((i) => ({ text: `the ${i} word${i % 7} here` })),
    [],
    { objective: { type: "facility-location", kinds: { text: "text" }, similarity: "cosine" } },
  ],
  [
    "lists of tags",
    "t.csv",
    table((i) => ({ tags: `a${i % 3};b${i % 5};c` })),
    [],
    { objective: { items: "tags", separator: ";" } },
  ],
  [
    "categories",
    "t.csv",
    table((i) => ({ os: `o${i % 3}`, cpu: `c${i % 4}` })),
    [],
    { objective: { features: ["os", "cpu"], similarity: "hamming" } },
  ],
  [
    "a range of columns",
    "t.csv",
    table((i) => ({ a: i % 2, b: i % 3, c: i % 5, d: i % 7 })),
    ["--features", "b..d", "--similarity", "cosine"],
    { objective: { features: ["b", "c", "d"], similarity: "cosine" } },
  ],
  [
    "no header",
    "t.csv",
    "1.5,7\n2.5,9\n8,1\n",
    ["--header-line", "0"],
    { objective: { features: ["1", "2"] } },
  ],
  [
    "a title and decimal commas",
    "t.csv",
    "Readings\n\nx;y\n1,5;2\n3,25;4\n0;1\n",
    [],
    { objective: { features: ["x", "y"] } },
  ],
])("it makes sense of %s", async (_, name, content, args, job) => {
  const work = workspace({ [name]: content, "v.npy": npy(VECTORS) });
  const { selected } = await work.json(
    "select",
    name,
    "-k",
    "2",
    "--out",
    "out",
    "--save-job",
    "saved/job.json",
    ...args,
  );
  expect(selected).toHaveLength(2);
  expect(jobOf(work)).toMatchObject(job);
  expect((await work.run("saved/job.json")).selected).toEqual(selected);
});

test("every constraint has a flag, and a run that was cut short resumes with no job file", async () => {
  const work = workspace({
    "t.csv": table((i) => ({
      id: `00${i}`,
      x: random.real(),
      y: random.real(),
      "a=b": i % 4,
      cost: 1 + (i % 3),
    })),
  });
  const args = [
    "t.csv",
    "--per",
    "a=b=3",
    "--at-least",
    "a=b=1",
    "--budget",
    "cost=14",
    "--include",
    "007",
    "--exclude",
    "001,002",
    "--certify",
  ];
  const whole = await work.json("select", ...args);
  expect((await work.json("select", ...args, "--out", "out", "--max-rounds", "3")).partial).toBe(true);
  expect(outcome(await work.json("resume", "out"))).toEqual(outcome(whole));
  expect(jobOf(work)).toMatchObject({
    objective: { features: ["x", "y"] },
    constraints: [
      { by: "a=b", min: 1, max: 3 },
      { cost: "cost", max: 14 },
    ],
    include: { ids: ["007"] },
    exclude: { ids: ["001", "002"] },
    certify: true,
  });
});

test.each([
  [TOWNS, [], "say how many rows to pick"],
  [TOWNS, ["-k", "2", "--per", "stat=1"], 'column "stat": no such column. Did you mean "state"?'],
  [TOWNS, ["--per", "state"], "It must be a column and a number"],
  [TOWNS, ["-k", "2", "--similarity", "cosin"], 'Did you mean "cosine"?'],
  [TOWNS, ["-k", "2", "--encoding", "klingon"], "--encoding must name an encoding"],
  [TOWNS, ["-k", "2", "--empty-cells", "skip"], '--empty-cells cannot be "skip"'],
  ["1.5,7\n2.5,9\n", ["-k", "2"], "these look like numbers, and not like names. Set input.headerLine"],
  ["id\na\nb\n", ["-k", "2"], "no column looks like a feature"],
  [
    table((i) => ({ x: i === 30 ? "west" : random.real(), y: i })),
    ["-k", "2"],
    'row 31 (line 32), column "x": "west" is not a number',
  ],
  [table((i) => ({ x: i === 3 ? "" : random.real(), y: i })), ["-k", "2"], "--empty-cells in select"],
])("it refuses: %#", async (content, args, message) => {
  const work = workspace({ "t.csv": content });
  const { status, stderr } = await work.blockpick("select", "t.csv", ...args);
  expect([status, stderr, work.list(".")]).toEqual([2, expect.stringContaining(message), ["t.csv"]]);
});

test("every command's help has an example", async () => {
  const work = workspace();
  const { stdout } = await work.blockpick("--help");
  const commands = Array.from(
    stdout.split("Commands:")[1].matchAll(/^ {2}(\w+) [[<]/gm),
    ([, name]) => name,
  ).filter((name) => name !== "help");
  expect(commands).toEqual(expect.arrayContaining(["select", "run", "deploy"]));
  for (const name of commands)
    expect((await work.blockpick(name, "--help")).stdout).toContain(`Example:\n  blockpick ${name} `);
});
