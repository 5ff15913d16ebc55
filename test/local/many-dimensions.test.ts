/** Large tables of wide rows, whose search differs with the number of dimensions that the rows really have. */
import { expect, test } from "vitest";
import { workspace } from "../support/cli.ts";
import { clustered, npy } from "../support/fixtures.ts";
import { seeded } from "../support/instances.ts";
import { range, sum } from "../support/naive.ts";
import { atMost, outcome } from "../support/solve.ts";

const ROWS = 5000;
const spreadOut = clustered(seeded(1), ROWS, 24, { centres: 30, spread: 1.5 });
/** Rows on a curved surface of two dimensions. */
const onSurface = clustered(seeded(2), ROWS, 2, { centres: 1, spread: 1 }).map(([x, y]) =>
  range(24).map((axis) => Math.fround(Math.sin(axis + x * Math.cos(axis) + y * Math.sin(3 * axis)))),
);

const jobOf = (picks, more = {}) => ({
  objective: { type: "facility-location", vectors: "v.npy", similarity: "cosine", search: "approximate" },
  constraints: atMost(picks),
  ...more,
});

/** The cosine of every row with one row. */
function cosinesIn(vectors) {
  const units = vectors.map((row) => Float64Array.from(row, (value) => value / Math.hypot(...row)));
  return (pick) =>
    Float64Array.from(units, (row) =>
      row.reduce((total, value, axis) => total + value * units[pick][axis], 0),
    );
}

const gainOf = (cosines, bests) =>
  cosines.reduce((total, cosine, row) => total + Math.max(0, cosine - bests[row]), 0);
const raised = (bests, cosines) => bests.map((best, row) => Math.max(best, cosines[row]));
const totalOf = (columns) => sum([...columns.reduce(raised, new Float64Array(ROWS))]);

test.each([
  ["many dimensions", spreadOut, false],
  ["a surface", onSurface, true],
])(
  "rows in %s: exchanges beat greedy's own picks, with more passes only where they pay",
  async (_, vectors, takesPasses) => {
    const work = workspace({
      "v.npy": npy(vectors),
      "job.json": jobOf(40),
      "raw.json": jobOf(40, { algorithm: { raw: true } }),
    });
    const [raw, result] = [await work.run("raw.json"), await work.run("job.json")];
    const [greedy, exchanged] = [raw, result].map(({ selected }) =>
      totalOf(selected.map(Number).map(cosinesIn(vectors))),
    );
    expect([result.graph.kind, exchanged > greedy]).toEqual(["reduced", true]);
    expect(Math.abs(result.value / exchanged - 1)).toBeLessThan(1e-5);
    expect(work.log().some(({ kind }) => kind === "runners-up")).toBe(takesPasses);
  },
);

test("copies of one row, however many, leave the other rows their candidates", async () => {
  const withCopies = [...spreadOut, ...range(4 * ROWS).map(() => spreadOut[0])];
  const totals = [];
  for (const vectors of [spreadOut, withCopies]) {
    const { selected } = await workspace({ "v.npy": npy(vectors), "job.json": jobOf(120) }).run("job.json");
    const rows = new Set(selected.map((row) => (row < ROWS ? Number(row) : 0)));
    expect(rows.size).toBe(120);
    totals.push(totalOf([...rows].map(cosinesIn(spreadOut))));
  }
  expect(totals[1]).toBeGreaterThan(0.99 * totals[0]);
});

test("exchanges on the shards keep the included rows, and a run that stops around them ends the same", async () => {
  const include = { ids: range(10).map(String) };
  const work = workspace({ "v.npy": npy(spreadOut), "job.json": jobOf(300, { include }) });
  const whole = await work.run("job.json");
  expect([whole.selected.slice(0, 10), new Set(whole.selected).size, whole.exchanged > 0]).toEqual([
    include.ids,
    300,
    true,
  ]);
  const { round } = work.log().find(({ kind }) => kind === "exchange");
  for (const last of [round - 1, round, round + 1]) {
    expect((await work.run("job.json", "--max-rounds", `${last}`)).partial).toBe(true);
    expect(outcome(await work.json("resume", "out")), `round ${last}`).toEqual(outcome(whole));
  }
});

test.each([60, 1100])(
  "of %i picks, the first ones are nearly as good as greedy's first among them all",
  async (count) => {
    const { selected } = await workspace({ "v.npy": npy(spreadOut), "job.json": jobOf(count) }).run(
      "job.json",
    );
    const columns = selected.map(Number).map(cosinesIn(spreadOut));
    let bests = new Float64Array(ROWS);
    for (const size of range(20)) {
      const gains = columns.map((cosines) => gainOf(cosines, bests));
      bests = raised(bests, columns[gains.indexOf(Math.max(...gains))]);
      expect(totalOf(columns.slice(0, size + 1)), `${size + 1} picks`).toBeGreaterThan(
        0.98 * sum([...bests]),
      );
    }
  },
);

test("rows in 16 bits select the same from a table's column as from an array", async () => {
  const job = jobOf(40);
  const { vectors: _, ...objective } = job.objective;
  const work = workspace({
    "v.npy": npy(spreadOut),
    "array.json": job,
    "t.jsonl": spreadOut.map((e) => JSON.stringify({ e })).join("\n"),
    "table.json": { ...job, input: { path: "t.jsonl" }, objective: { ...objective, features: "e" } },
  });
  expect(outcome(await work.run("table.json"))).toEqual(outcome(await work.run("array.json")));
});

test("a job that the first release held whole still has an upper bound, though all pairs are not kept", async () => {
  const objective = { type: "facility-location", vectors: "v.npy", similarity: "cosine" };
  const work = workspace({
    "v.npy": npy(clustered(seeded(3), 8300, 12, { centres: 30, spread: 1 })),
    "job.json": { objective, constraints: atMost(40) },
    "all.json": { objective: { ...objective, neighbors: "all" }, constraints: atMost(40) },
  });
  const [searched, dense] = [await work.run("job.json"), await work.run("all.json")];
  expect([searched.graph.kind, dense.graph.kind]).toEqual(["reduced", "dense"]);
  expect(searched.upperBound).toBeGreaterThan(Math.max(searched.value, dense.value));
  expect(searched.upperBound).toBeLessThan(1.02 * dense.upperBound);
});
