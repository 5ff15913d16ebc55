/** --output and --rest, and the files that no run may replace. test/writers has the formats that PyArrow and NumPy read back. */
import { expect, test } from "vitest";
import { workspace } from "../support/cli.ts";
import { csv, houses, jsonLines, parsed, picked, refused } from "../support/tables.ts";

const ROWS = houses(40).map((row, i) => ({ ...row, zip: `00${i}`, note: ['a "b", c', "é\nf"][i % 2] }));
const split = (rows, picks) => [picks.map((row) => rows[row]), rows.filter((_, row) => !picks.includes(row))];
const objectsIn = (text) =>
  text
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));

test("the picks in their order and the rest in the file's make up the table", async () => {
  const work = workspace({ "t.csv": csv(ROWS) });
  const { indexes } = await picked(work, "t.csv", "--output", "picked.csv", "--rest", "split/rest.jsonl");
  const [picks, rest] = split(ROWS, indexes);
  expect(work.read("picked.csv")).toBe(csv(picks));
  expect(objectsIn(work.read("split/rest.jsonl"))).toEqual(rest);
});

test("vectors, nested values and long integers come back whole", async () => {
  const rows = ROWS.map(({ height, price }, i) => ({
    e: [height, price / 30],
    meta: { tags: [`t${i}`], seen: null },
    big: 0,
  }));
  const lines = jsonLines(rows)
    .replaceAll('"big":0', '"big":12345678901234567891')
    .split(/(?<=\n)/);
  const work = workspace({ "t.jsonl": lines.join("") });
  const { indexes } = await picked(
    work,
    "t.jsonl",
    "--features",
    "e",
    "--output",
    "picked.jsonl",
    "--rest",
    "rest.jsonl",
  );
  expect([work.read("picked.jsonl"), work.read("rest.jsonl")]).toEqual(
    split(lines, indexes).map((some) => some.join("")),
  );
});

test("rows that were dropped are among the rest", async () => {
  const rows = ROWS.with(2, { ...ROWS[2], price: "" });
  const work = workspace({ "t.csv": csv(rows) });
  const { indexes } = await picked(
    work,
    "t.csv",
    "--empty-cells",
    "drop",
    "--output",
    "a.csv",
    "--rest",
    "b.csv",
  );
  expect([work.read("a.csv"), work.read("b.csv")]).toEqual(split(rows, indexes).map(csv));
});

test("a run that was cut short writes its files again when it ends", async () => {
  const work = workspace({ "t.csv": csv(ROWS) });
  await picked(work, "t.csv", "--max-rounds", "2", "--output", "picked.csv");
  expect(parsed(work.read("picked.csv")).length).toBeLessThan(5);
  const { selected } = await work.json("resume", "out");
  expect(parsed(work.read("picked.csv")).map(({ id }) => id)).toEqual(selected);
});

test("a cell that a spreadsheet would run is written as it was, with a warning", async () => {
  const work = workspace({ "t.csv": csv(ROWS.map((row) => ({ ...row, note: "=1+1" }))) });
  expect((await picked(work, "t.csv", "--output", "picked.csv")).said).toContain(
    "would run some as formulas",
  );
  expect(parsed(work.read("picked.csv"))[0].note).toBe("=1+1");
});

test.each([
  [["--output", "t.csv"], "t.csv"],
  [["--rest", "mine.csv"], "mine.csv: this file exists, and no run with the same --out wrote it"],
  [["--output", "a.csv", "--rest", "a.csv"], "the run writes another file of this name"],
  [["--output", "out/selection.csv"], "the run writes another file of this name"],
  [["--output", "a.xlsx"], "the name must end in .csv"],
  [["--output", "a.npy"], "needs dense vectors, or features that are all numbers"],
])("%j is refused before the run", async (args, message) => {
  const files = { "mine.csv": "mine", "t.csv": csv(ROWS) };
  const work = workspace(files);
  expect(await refused(work, "t.csv", ...args)).toContain(message);
  expect(work.contents(".")).toEqual(files);
});

test("a second run replaces what the first wrote, unless the user has changed it", async () => {
  const work = workspace({ "t.csv": csv(ROWS) });
  await picked(work, "t.csv", "--output", "picked.csv");
  await picked(work, "t.csv", "--output", "picked.csv", "-k", "7");
  expect(parsed(work.read("picked.csv"))).toHaveLength(7);
  work.write("picked.csv", "edited");
  expect(await refused(work, "t.csv", "--output", "picked.csv")).toContain(
    "has changed since blockpick wrote it",
  );
  expect(work.read("picked.csv")).toBe("edited");
});

test.each([
  "representatives.csv",
  "selection.csv",
  "result.json",
  "report.html",
  "run.json",
  "details.json",
  "rounds.jsonl",
])("a user's own %s in --out is never removed or replaced, also beside an earlier run", async (name) => {
  const work = workspace({ "t.csv": csv(ROWS), [`mine/${name}`]: "name,party\n" });
  expect(await refused(work, "t.csv", "--out", "mine")).toContain(
    `has ${name}, which blockpick did not write`,
  );
  expect(work.contents("mine")).toEqual({ [name]: "name,party\n" });

  await picked(work, "t.csv");
  work.write(`out/${name}`, "name,party\n");
  const before = work.contents("out");
  await refused(work, "t.csv");
  expect(work.contents("out")).toEqual(before);
});

test("report does not replace a user's page", async () => {
  const work = workspace({ "t.csv": csv(ROWS), "page.html": "<p>mine" });
  await picked(work, "t.csv");
  expect((await work.blockpick("report", "out", "--out", "page.html")).status).toBe(2);
  expect(work.read("page.html")).toBe("<p>mine");
});
