/** Lazy greedy on digits against the figures that test/fixtures/peers.py recorded from apricot and submodlib. */
import { readFileSync } from "node:fs";
import Papa from "papaparse";
import { expect, test } from "vitest";
import { fixture, npy } from "../support/fixtures.ts";
import { objectiveOf, range } from "../support/naive.ts";
import { atMost, load, loadFiles, solve } from "../support/solve.ts";

const { versions: _, trap, ...PEERS } = JSON.parse(fixture("peers.json"));
const digits = Papa.parse(readFileSync("examples/data/digits.csv", "utf8"), {
  header: true,
  skipEmptyLines: true,
}).data;
const pixels = digits.map((row) => range(64).map((i) => Number(row[`p${i}`])));
const flipped = pixels.map((row) => range(64).map((i) => row[i ^ 56]));
const uneven = range(64 * 17).map((i) => 1 + Math.sqrt(i) / 10);
const largest = range(64).map((i) => Math.max(1, ...pixels.map((row) => row[i])));
const scaled = (factorOf) => pixels.map((row) => row.map((shade, i) => shade * factorOf(i)));

const ARRAYS = {
  "pixels.npy": pixels,
  "others.npy": flipped.slice(0, 400),
  "query.npy": flipped.slice(0, 60),
  "private.npy": flipped.slice(100, 110),
  "uneven.npy": scaled((i) => uneven[i]),
  "unit.npy": scaled((i) => 1 / largest[i]),
  "chances.npy": scaled(() => 1 / 320),
};
const FILES = {
  "t.csv": Papa.unparse(
    pixels.map((row) => ({ items: row.map((shade, i) => 17 * i + shade).join(" "), hundred: 100 })),
  ),
  "w.csv": Papa.unparse(uneven.map((weight, item) => ({ item, weight }))),
  ...Object.fromEntries(Object.entries(ARRAYS).map(([name, rows]) => [name, npy(rows, { double: true })])),
};

const over = (type, keys) => ({ type, vectors: "pixels.npy", similarity: "cosine", ...keys });
const facility = (keys) => over("facility-location", keys);
const euclidean = { similarity: "euclidean", scale: 64 };
const query = { path: "query.npy", strength: 1.1 };
const avoid = { path: "private.npy", strength: 0.9 };
const weights = uneven.slice(0, 64);
const CONCAVE = ["sqrt", "log1p", "inverse"];

/** Each is an objective, and any other keys of its job. */
const JOBS = {
  "facility location, cosine": [facility()],
  "facility location, euclidean": [facility(euclidean)],
  "facility location, hamming": [facility({ similarity: "hamming" })],
  "facility location, jaccard": [facility({ similarity: "jaccard" })],
  "facility location, squared-euclidean": [facility({ similarity: "squared-euclidean" })],
  include: [facility(), { include: [5, 6] }],
  represent: [facility({ represent: "others.npy" })],
  query: [facility({ query })],
  avoid: [facility({ avoid })],
  "query and avoid": [facility({ query, avoid })],
  relevance: [facility({ represent: "query.npy", relevance: 0.2 })],
  "saturated coverage": [over("saturated-coverage", { saturation: 0.03 })],
  "graph cut": [over("graph-cut", { lambda: 0.4 })],
  "graph cut, not monotone": [over("graph-cut", { lambda: 10 })],
  "score with a penalty": [over("score", { column: "hundred", penalty: 2 }), { include: [0] }],
  "log-determinant": [over("log-determinant", euclidean)],
  ...Object.fromEntries(
    CONCAVE.flatMap((concave) => [
      [`feature-based, ${concave}`, [{ type: "feature-based", vectors: "pixels.npy", concave }]],
      [
        `feature-based, ${concave}, scaled`,
        [{ type: "feature-based", vectors: "unit.npy", concave, weights }],
      ],
    ]),
  ),
  "feature-based, min": [
    { type: "feature-based", vectors: "uneven.npy", concave: "min", cap: 150 },
    { constraints: atMost(20) },
  ],
  coverage: [{ type: "coverage", items: "items", weights: "w.csv" }, { constraints: atMost(20) }],
  "probabilistic coverage": [{ type: "probabilistic-coverage", vectors: "chances.npy", weights }],
  mixture: [
    {
      type: "mixture",
      parts: [{ objective: facility() }, { weight: 0.002, objective: over("graph-cut", { lambda: 0.4 }) }],
    },
  ],
};

test("every recorded figure has its job", () => {
  expect(Object.keys(JOBS).sort()).toEqual(Object.keys(PEERS).sort());
});

test.each(Object.keys(JOBS))(
  "%s: lazy greedy agrees with the peers to 1e-4, and the default reaches 99% of it",
  async (name) => {
    const [objective, keys] = JOBS[name];
    const loaded = await loadFiles(FILES, {
      input: { path: "t.csv" },
      objective,
      constraints: atMost(50),
      ...keys,
    });
    const lazy = await solve(loaded, { type: "lazy-greedy" });
    const ours = await solve(loaded);
    for (const [peer, { value }] of Object.entries(PEERS[name]))
      expect(Math.abs(value / lazy.value - 1), peer).toBeLessThan(1e-4);
    expect(ours.value).toBeGreaterThanOrEqual(0.99 * lazy.value);
  },
);

test("under a budget both peers take the cheap row, which is worth a hundredth of ours", async () => {
  const instance = {
    rows: [
      { x: 4, y: 0, cost: 1 },
      { x: 0, y: 40_000, cost: 1000 },
    ],
    objective: { type: "feature-based", features: ["x", "y"] },
    constraints: [{ type: "budget", cost: "cost", max: 1000 }],
  };
  const { picks } = await solve(await load(instance));
  expect([trap.apricot, trap.submodlib, picks].map(objectiveOf(instance))).toEqual([2, 2, 200]);
});
