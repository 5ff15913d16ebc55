import { describe, expect, test } from "vitest";
import { fixture, grid, npy } from "../support/fixtures.ts";
import { seeded } from "../support/instances.ts";
import { range, sum } from "../support/naive.ts";
import { batchOracleOf, loadFiles } from "../support/solve.ts";

const MATRIX = grid(24, 24).map((row) => row.map((value) => (value > 2 ? value : 0)));
const TABLE = `id,w\n${range(24)
  .map((row) => `r${row},${row % 4}\n`)
  .join("")}`;
const PAIRS = MATRIX.flatMap((row, i) =>
  row.flatMap((value, j) => (value ? `r${i},r${j},${value}\n` : [])),
).join("");

const loadMatrix = (matrix, bytes, keys = {}) =>
  loadFiles(
    { "t.csv": TABLE, [matrix]: bytes },
    {
      input: { path: "t.csv", id: "id" },
      objective: { type: "facility-location", matrix, ...keys },
      shards: 3,
    },
    { rangeBytes: 128 },
  );

function naive(matrix, { weight, neighbors, diagonal }) {
  const kept = matrix.map((given, i) => {
    const row = given.with(i, diagonal ?? given[i]);
    const best = range(24)
      .sort((a, b) => row[b] - row[a] || a - b)
      .slice(0, neighbors);
    return row.map((value, j) => (best.includes(j) ? value * (weight ? i % 4 : 1) : 0));
  });
  return (set) => sum(kept.map((row) => Math.max(0, ...set.map((j) => row[j]))));
}

const MIRRORED = MATRIX.map((row, i) => row.map((value, j) => Math.max(value, MATRIX[j][i])));

describe.each([
  ["m.npy", npy(MATRIX), {}, MATRIX],
  ["m.npy", npy(grid(24, 24), { fortran: true, double: true }), {}, grid(24, 24)],
  ["csr.npz", fixture("csr.npz"), {}, MATRIX],
  ["csc.npz", fixture("csc.npz"), {}, MATRIX],
  ["coo.npz", fixture("coo.npz"), {}, MATRIX],
  [
    "directed.csv",
    `a,b,s\n${PAIRS}${PAIRS}`,
    { directed: true, source: "a", target: "b", value: "s" },
    MATRIX,
  ],
  ["pairs.csv", `source,target,similarity\n${PAIRS}`, {}, MIRRORED],
])("%s, case %#", (path, bytes, keys, matrix) => {
  test.each([
    {},
    { weight: "w" },
    { neighbors: 2, weight: "w" },
    { diagonal: 5 },
    { diagonal: 3, neighbors: 3 },
  ])("has the value that its definition gives, with %j", async (more) => {
    const batchOracle = await batchOracleOf(await loadMatrix(path, bytes, { ...keys, ...more }));
    const random = seeded(1);
    for (const size of [1, 1, 1, 2, 3, 6, 24]) {
      const set = random.shuffled(range(24)).slice(0, size);
      expect(await batchOracle.valueAt(new Uint32Array(set))).toBe(naive(matrix, more)(set));
    }
  });
});

test("negative entries and an empty diagonal are pointed out", async () => {
  const distances = MATRIX.map((row, i) => row.with(i, 0).with((i + 1) % 24, -1));
  expect((await loadMatrix("m.npy", npy(distances))).warnings).toEqual([
    "m.npy: negative similarities count as 0. There are 24.",
    expect.stringContaining("no row is similar to itself"),
  ]);
  expect((await loadMatrix("csr.npz", fixture("csr.npz"))).warnings).toEqual([]);
});

test.each([
  ["m.npy", npy(grid(24, 10)), "a matrix must be square, and this is 24 × 10"],
  ["m.npy", npy(grid(5, 5)), "m.npy: it has 5 rows, but t.csv has 24 rows"],
  ["m.npy", npy(MATRIX.with(20, MATRIX[20].with(3, Number.NaN))), "m.npy, row 21, column 4 (index [20, 3])"],
  ["m.npz", fixture("csr.npz").subarray(0, 600), "m.npz: the archive is truncated or damaged"],
  ["m.npz", fixture("csc.npz").fill(1, 300, 301), "fails its checksum"],
  ["m.npz", fixture("plain.npz"), "m.npz: it has 2 rows, but t.csv has 24 rows"],
  [
    "p.csv",
    "source,target,similarity\nr1,r2,1\nr1,r99,1\n",
    'row 2 (line 3), column "target": no row of t.csv has the id "r99"',
  ],
  ["p.csv", "source,target,score\nr1,r2,1\n", 'column "similarity": no such column'],
])("a bad %s is explained, case %#", async (path, bytes, message) => {
  await expect(loadMatrix(path, bytes)).rejects.toThrow(message);
});
