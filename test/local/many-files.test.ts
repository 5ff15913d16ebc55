/** A folder, a pattern or several paths as one table. */
import { rmSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { workspace } from "../support/cli.ts";
import { range } from "../support/naive.ts";
import { csv, houses, jsonLines, parquet, parsed, picked, pickedFrom, refused } from "../support/tables.ts";

const ROWS = houses(120);
const shard = (i) => ROWS.slice(30 * i, 30 * i + 30);
const shards = (ending = "csv", write = csv) =>
  Object.fromEntries([3, 1, 0, 2].map((i) => [`data/train-${i}.${ending}`, write(shard(i))]));
const BESIDE = {
  "data/_SUCCESS": "",
  "data/README.md": "# A table",
  "data/.train-0.crc": "x",
  "data/.git/a.csv": "y",
};

test.each([
  ["csv", csv],
  ["jsonl", jsonLines],
  ["parquet", parquet],
])("shards of %s give what one file gives, however they are named", async (ending, write) => {
  const work = workspace({ ...shards(ending, write), ...BESIDE, "whole.csv": csv(ROWS) });
  const { indexes, value } = await picked(work, "whole.csv", "-k", "9");
  const selection = work.read("out/selection.csv");
  for (const paths of [
    ["data"],
    ["data/train-*"],
    [`**/t*.${ending}`],
    range(4).map((i) => `data/train-${i}.${ending}`),
  ]) {
    expect(await picked(work, ...paths, "-k", "9"), paths[0]).toMatchObject({
      indexes,
      value: expect.closeTo(value, 6),
      warnings: [],
    });
    expect(parsed(work.read("out/selection.csv")).map(({ gain, ...row }) => row)).toEqual(
      parsed(selection).map(({ gain, ...row }) => row),
    );
  }
});

test("large files, small ones and ones with no rows make one table, with the picks' own cells", async () => {
  const rows = houses(70_000, 2);
  const cuts = [0, 5, 5, 40, 60_000, 60_010, 60_010, 70_000];
  const files = cuts.slice(1).map((end, i) => [
    `data/${i}.csv`,
    `id,height,price\n${rows
      .slice(cuts[i], end)
      .map((row) => `${Object.values(row)}\n`)
      .join("")}`,
  ]);
  const work = workspace(Object.fromEntries(files));
  const { indexes, selected } = await picked(
    work,
    "data",
    "-k",
    "12",
    "--include",
    "h0,h5,h39,h40,h60009,h60010,h69999",
  );
  expect(selected).toEqual(indexes.map((row) => `h${row}`));
});

test("arguments keep their order, and columns are matched by name", async () => {
  const swapped = shard(0).map(({ id, height, price }) => ({ price, id, height }));
  const work = workspace({ "a.csv": csv(swapped), "b.csv": csv(shard(1)) });
  const { indexes } = await pickedFrom("t.csv", csv([...shard(1), ...shard(0)]));
  expect((await picked(work, "b.csv", "a.csv")).indexes).toEqual(indexes);
});

test("the folders of Hive partitions are columns", async () => {
  const towns = ["S%C3%A3o%20Paulo", "__HIVE_DEFAULT_PARTITION__"];
  const work = workspace(
    Object.fromEntries(
      range(4).map((i) => [`t/year=202${i >> 1}/town=${towns[i % 2]}/0.csv`, csv(shard(i))]),
    ),
  );
  await picked(work, "t", "--per", "year=2", "--include", "h0,h119");
  const rows = parsed(work.read("out/selection.csv"));
  expect(rows.map(({ year }) => year).sort()).toEqual(["2020", "2020", "2021", "2021"]);
  expect(rows.slice(0, 2).map(({ town }) => town)).toEqual(["São Paulo", ""]);
});

test.each([
  [
    { "data/z.csv": "id,height,cost\nz,1,2\n" },
    'the columns of "z.csv" differ from those of "train-0.csv". It lacks "price", and has "cost" besides',
  ],
  [{ "data/z.jsonl": jsonLines(shard(0)) }, '"train-0.csv" is csv, and "z.jsonl" is jsonl'],
  [
    { "data/z.csv": "id,height,price\ny,1,2\nz,1,dear\n" },
    'file "z.csv", row 2 (line 3), column "price": "dear" is not a number',
  ],
  [{ "data/_delta_log/0.json": "{}" }, "this is a Delta Lake, Hudi or Iceberg table"],
])("a file that disagrees is named: %#", async (more, message) => {
  expect(await refused(workspace({ ...shards(), ...more }), "data")).toContain(message);
});

test("results may not go where they would join the table", async () => {
  const work = workspace(shards());
  expect(await refused(work, "data", "--output", "data/picked.csv")).toContain("Choose another place");
  expect(await refused(work, "data/*.tsv")).toContain("no file matches this pattern");
});

const CHANGES = [
  ['added: "train-4.csv"', (work) => work.write("data/train-4.csv", "id,height,price\nnew,1,2\n")],
  ['removed: "train-1.csv"', (work) => rmSync(work.path("data/train-1.csv"))],
  ['changed: "train-2.csv"', (work) => work.write("data/train-2.csv", csv(shard(2).toReversed()))],
];

test.each(CHANGES)("resume notices a file that was %s", async (message, change) => {
  const work = workspace(shards());
  expect((await picked(work, "data", "--max-rounds", "1")).partial).toBe(true);
  change(work);
  expect(await work.blockpick("resume", "out")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});

test.each(CHANGES)("the cache notices a file that was %s", async (_, change) => {
  const work = workspace(shards());
  vi.stubEnv("BLOCKPICK_CACHE", work.path("cache"));
  onTestFinished(vi.unstubAllEnvs);
  const isCached = async () => {
    await picked(work, "data", "--neighbors", "5", "--scale", "1");
    return work.log().some(({ cached }) => cached);
  };
  expect([await isCached(), await isCached()]).toEqual([false, true]);
  change(work);
  expect(await isCached()).toBe(false);
});
