import { expect, test } from "vitest";
import { workspace } from "../support/cli.ts";
import { python } from "./python.ts";

const pick = (work, ...args) => work.json("select", ...args, "-k", "12", "--out", "out");

async function refusal(work, ...args) {
  const { status, stderr } = await work.blockpick("select", ...args, "-k", "12", "--out", "refused");
  expect(status, stderr).toBe(2);
  return stderr;
}

test.each([
  ["mixed", ["income", "children", "plan", "member", "joined"]],
  ["text", ["review", "stars"]],
  ["vectors", ["embedding"]],
])(
  "a table of the kind %s gives the same picks, whoever wrote it and in whatever format",
  async (kind, features) => {
    const work = workspace();
    const names = await python(work.path("."), "write_all", kind);
    expect(names.length).toBeGreaterThan(38);
    const { selected, value } = await pick(work, "pandas.csv");
    expect(JSON.parse(work.read("out/details.json")).job.objective.features).toEqual(features);
    for (const name of names)
      expect(await pick(work, name), name).toMatchObject({ selected, value: expect.closeTo(value, 5) });
  },
);

test("Hive partitions are one table, with their columns", async () => {
  const work = workspace();
  await python(work.path("."), "write_hive");
  const args = ["--per", "label=7", "--features", "income,children,plan"];
  for (const name of ["polars", "duckdb", "pyarrow"]) {
    const { selected } = await pick(work, `${name}.parquet`, ...args);
    expect((await pick(work, name, ...args)).selected, name).toEqual(selected);
  }
  await work.blockpick("resume", "out", "--output", "picked.parquet", "--rest", "rest.parquet");
  await python(work.path("."), "check_hive");
});

test("an array gives the same picks in each of NumPy's forms, and is written back with its type and shape", async () => {
  const work = workspace();
  await python(work.path("."), "write_arrays");
  const { indexes } = await pick(work, "plain.npy");
  for (const args of [
    ["numbers.txt"],
    ["named.txt"],
    ["values.json"],
    ["packed.npy.gz"],
    ["array"],
    ["two.npz", "--member", "train"],
  ])
    expect((await pick(work, ...args)).indexes, args[0]).toEqual(indexes);
  for (const name of ["images.npy", "fortran.npy", "stored.npz", "compressed.npz"]) {
    expect((await pick(work, name, "--output", "picked.npy", "--rest", "rest.npy")).indexes, name).toEqual(
      indexes,
    );
    await python(work.path("."), "check_arrays", name);
  }
  expect(await refusal(work, "two.npz")).toContain(
    'it holds the arrays "train", "test". Choose one with input.member',
  );

  const dense = await pick(work, "unpacked.npy", "--similarity", "cosine");
  for (const name of ["csr.npz", "csc.npz", "coo.npz"]) {
    const sparse = await pick(work, name, "--include", dense.selected.join());
    expect([sparse.value, sparse.fit.mean]).toEqual([
      expect.closeTo(dense.value, 3),
      expect.closeTo(dense.fit.mean, 5),
    ]);
    expect((await pick(work, name)).value).toBeGreaterThan(0.99 * dense.value);
  }
});

test("a workbook of several sheets needs a choice, and one that unpacks to far too much is refused", async () => {
  const work = workspace();
  await python(work.path("."), "write_workbooks");
  const { selected } = await pick(work, "plain.csv");
  for (const sheet of ["data", "2"])
    expect((await pick(work, "sheets.xlsx", "--sheet", sheet)).selected).toEqual(selected);
  expect(await refusal(work, "sheets.xlsx")).toContain(
    'it has the sheets "Notes", "Data". Choose one with input.sheet (--sheet in select)',
  );
  expect(await refusal(work, "sheets.xlsx", "--sheet", "Dta")).toContain('Did you mean "Data"?');
  expect(await refusal(work, "far.xlsx")).toContain("a workbook can span 16,777,216 cells at most");
  expect(await refusal(work, "bomb.xlsx")).toContain("a workbook can unpack to 268 MB at most");
  for (const name of ["bomb.csv.zst", "bomb.csv.zip"])
    expect(await refusal(work, name)).toContain("it unpacks to over 500 times its size");
});

test("Parquet's times, nested decimals and intervals are read as their values", async () => {
  const work = workspace();
  await python(work.path("."), "write_awkward");
  const selectionOf = async (...args) => {
    await pick(work, ...args);
    return work.read("out/selection.csv");
  };
  expect(await selectionOf("time.parquet")).toBe(await selectionOf("time.csv"));
  expect(await selectionOf("nested-decimal.parquet", "--features", "income")).toContain(
    "12345678901234567890.123456789",
  );
  expect(await selectionOf("interval.parquet", "--features", "income")).toMatch(/14 ?M.*3 ?D/i);
});

test("our Parquet reads back in PyArrow with the input's types and values", async () => {
  const work = workspace();
  for (const name of await python(work.path("."), "write_typed")) {
    await pick(work, name, "--features", "x", "--output", "picked.parquet", "--rest", "rest.parquet");
    expect(await python(work.path("."), "check_parquet", name)).toBe(40);
    await work.json("resume", "out", "--output", "picked.jsonl", "--rest", "rest.csv");
    expect(work.read("picked.jsonl").trimEnd().split("\n").map(JSON.parse)).toHaveLength(12);
  }
});

test.each([
  ["mixed", "pandas.csv"],
  ["vectors", "polars.ndjson"],
])("from the %s table in %s, our Parquet has the types that PyArrow finds", async (kind, name) => {
  const work = workspace();
  await python(work.path("."), "write_all", kind);
  await pick(work, name, "--output", "picked.parquet", "--rest", "rest.parquet");
  expect(await python(work.path("."), "check_parquet", name)).toBe(240);
});
