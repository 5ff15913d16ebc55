/** The objective `spread`, against a plain farthest-point loop and brute force. */
import { expect, test } from "vitest";
import { workspace } from "../support/cli.ts";
import { npy } from "../support/fixtures.ts";
import { filesOf, seeded } from "../support/instances.ts";
import { near, range, subsets, sum } from "../support/naive.ts";
import { isFeasible } from "../support/naive-constraints.ts";
import { farthestPoints, spreadOf } from "../support/naive-spread.ts";
import { atMost } from "../support/solve.ts";
import { sweep } from "../support/sweep.ts";
import { feasibleInstance, runWhole } from "../support/whole-runs.ts";

const cells = (count, cell) => (random) =>
  Object.fromEntries(range(count).map((i) => [`f${i}`, cell(random)]));
const reals = (count) => cells(count, (random) => random.whole(-1000, 1000) / 64);
const KINDS = {
  "euclidean points": ["euclidean", reals(2)],
  "euclidean vectors": ["squared-euclidean", reals(12)],
  "cosine points": ["cosine", reals(3)],
  "cosine vectors": ["cosine", reals(12)],
  places: ["geo", (random) => ({ lat: random.real(-90, 90), lon: random.real(-180, 180) })],
  hamming: ["hamming", cells(12, (random) => random.whole(0, 2))],
  jaccard: ["jaccard", (random) => ({ ...cells(30, (random) => random.whole(0, 1))(random), always: 1 })],
};
const CLOSE = 1e-5;

function instanceOf(kind, seed, size, keys = {}) {
  const [similarity, point] = KINDS[kind];
  const random = seeded(seed);
  const rows = range(size).map(() => point(random));
  return {
    rows,
    objective: { type: "spread", features: Object.keys(rows[0]), similarity, ...keys },
    constraints: [],
  };
}

test.each(Object.keys(KINDS))(
  "%s: each pick is the farthest row, and the figures are the definition's",
  async (kind) => {
    const instance = { ...instanceOf(kind, 1, 400, { representatives: true }), constraints: atMost(150) };
    const { picks, gains, spread, value, weights, fit, work } = await runWhole(instance);
    const { distance, from, radius, leastGap } = spreadOf(instance);
    let nearest = range(400).map((row) => distance(row, 0));
    for (const [i, pick] of picks.entries()) {
      const expected = i === 0 ? 0 : Math.max(...nearest);
      expect([near(gains[i], expected, CLOSE), near(nearest[pick], expected, CLOSE)], `pick ${i}`).toEqual([
        true,
        true,
      ]);
      nearest = nearest.map((least, row) => Math.min(least, distance(row, pick)));
    }
    expect(near(spread.radius, radius(picks), CLOSE)).toBe(true);
    expect(near(value, leastGap(picks), CLOSE)).toBe(true);
    expect(near(fit.mean, sum(nearest) / 400, CLOSE)).toBe(true);
    expect([spread.leastGap, sum(weights), fit.measure, fit.random.worst >= fit.worst]).toEqual([
      value,
      400,
      "distance",
      true,
    ]);
    const [header, ...lines] = work.read("out/representatives.csv").trim().split("\n");
    expect(header).toBe("id,representative,distance");
    for (const [row, pick, stated] of lines.map((line) => line.split(",").map(Number)))
      expect([near(stated, distance(row, pick), CLOSE), near(stated, from(row, picks), CLOSE)]).toEqual([
        true,
        true,
      ]);
  },
);

/** More rows than one block holds. Whole numbers make ties, and are exact in 32 bits. */
function wideTable(seed) {
  const random = seeded(seed);
  const vectors = range(1500).map(() => range(6).map(() => random.whole(0, 9)));
  const padded = vectors.map((vector) => [...vector, ...new Array(4090).fill(0)]);
  const rows = vectors.map((vector) => ({ ...vector }));
  const instance = { rows, objective: { features: range(6), similarity: "euclidean" } };
  const job = {
    objective: { type: "spread", vectors: "rows.npy", similarity: "euclidean" },
    constraints: atMost(60),
  };
  return { instance, job, work: workspace({ "rows.npy": npy(padded), "job.json": job }) };
}

test("in blocks it picks exactly what the plain loop picks, on any threads, and after a stop", async () => {
  const { instance, work } = wideTable(1);
  const whole = await work.run("job.json");
  expect(whole.selected.map(Number)).toEqual(farthestPoints(instance, 60));
  expect([whole.rounds > 2, whole.rounds < 10]).toEqual([true, true]);
  expect((await work.run("job.json", "--workers", "3")).selected).toEqual(whole.selected);
  const partial = await work.run("job.json", "--max-rounds", "2");
  expect([partial.selected, partial.guarantee]).toEqual([
    whole.selected.slice(0, partial.selected.length),
    null,
  ]);
  expect(await work.json("resume", "out")).toMatchObject({ selected: whole.selected, spread: whole.spread });
  expect((await work.blockpick("report", "out", "out")).status).toBe(0);
});

test("effort quick keeps to its rounds, and gives up the guarantee if it takes a row that is not the farthest", async () => {
  const { job, work } = wideTable(1);
  work.write("job.json", { ...job, constraints: atMost(400), effort: "quick", algorithm: { rounds: 2 } });
  const { rounds, selected, guarantee } = await work.run("job.json");
  expect([rounds, selected.length, guarantee]).toEqual([2, 400, null]);
});

test.each(Object.keys(KINDS))(
  "%s: the guarantee and the least radius hold, and effort best loses on neither figure",
  async (kind) => {
    for (const seed of range(sweep(30, 3))) {
      const instance = {
        ...instanceOf(kind, seed, 10),
        constraints: atMost(4),
        ...(seed % 2 && { include: [5] }),
      };
      const { radius, leastGap } = spreadOf(instance);
      const sets = subsets(range(10)).filter((set) => set.length === 4 && isFeasible(instance, set));
      const [normal, best] = [await runWhole(instance), await runWhole(instance, { effort: "best" })];
      for (const { value, guarantee, spread, picks } of [normal, best]) {
        expect(value + CLOSE).toBeGreaterThanOrEqual(guarantee.ratio * Math.max(...sets.map(leastGap)));
        expect(spread.leastRadius).toBeLessThanOrEqual(Math.min(...sets.map(radius)) + CLOSE);
        expect([near(value, leastGap(picks), CLOSE), near(spread.radius, radius(picks), CLOSE)]).toEqual([
          true,
          true,
        ]);
      }
      expect([best.value >= normal.value, best.spread.radius <= normal.spread.radius]).toEqual([true, true]);
    }
  },
);

test("effort best widens the least gap", async () => {
  const instance = { ...instanceOf("euclidean vectors", 1, 60), constraints: atMost(8) };
  const [normal, best] = [await runWhole(instance), await runWhole(instance, { effort: "best" })];
  expect(best.value).toBeGreaterThan(normal.value);
  expect(best.search.gain).toBe(best.value - normal.value);
});

test.each(range(sweep(90, 18)))("seed %i: it keeps every constraint", async (seed) => {
  const base = feasibleInstance("score", seed, 10);
  const own = instanceOf("euclidean points", seed, 10);
  const instance = {
    ...base,
    objective: own.objective,
    rows: base.rows.map((row, i) => ({ ...row, ...own.rows[i] })),
  };
  for (const effort of ["normal", "best"]) {
    const { picks, value } = await runWhole(instance, { effort });
    expect(isFeasible(instance, picks)).toBe(true);
    expect(near(value, picks.length > 1 ? spreadOf(instance).leastGap(picks) : 0)).toBe(true);
  }
});

/** Clusters of near-copies, of which the first is larger than a row's list of neighbours. */
function withCopies(similarity, keys) {
  const random = seeded(3);
  const { rows, ...instance } = instanceOf("euclidean vectors", 3, 150, {
    similarity,
    representatives: true,
    ...keys,
  });
  const copyOf = (row) =>
    Object.fromEntries(Object.entries(row).map(([key, x]) => [key, x + random.whole(-32, 32) / 64]));
  const copies = range(250).map((i) => copyOf(rows[i < 80 ? 0 : random.whole(1, 60)]));
  return { ...instance, rows: random.shuffled([...rows, ...copies]) };
}

test.each([
  ["euclidean", 1.3, undefined],
  ["euclidean", 1.3, "approximate"],
  ["cosine", 0.001, undefined],
  ["cosine", 0.001, "approximate"],
])(
  "%s at %f, search %s: no two picks are nearer than minDistance, and every row is within it of its pick",
  async (similarity, minDistance, search) => {
    const instance = { ...withCopies(similarity, { minDistance, search }), include: [7] };
    const { picks, spread, stop, warnings, weights, work } = await runWhole(instance);
    const { distance, leastGap } = spreadOf(instance);
    expect([picks[0], picks.length > 150, picks.length < 350, sum(weights)]).toEqual([7, true, true, 400]);
    expect(leastGap(picks)).toBeGreaterThan(minDistance - CLOSE);
    expect(near(spread.leastGap, leastGap(picks), 1e-4)).toBe(true);
    const lines = work.read("out/representatives.csv").trim().split("\n").slice(1);
    const distances = lines.map((line) => distance(...line.split(",").map(Number)));
    expect(Math.max(...distances)).toBeLessThan(minDistance + 1e-4);
    expect([stop.reason, spread.approximate, warnings.some((text) => text.includes("approximate"))]).toEqual([
      "min-distance",
      search && true,
      Boolean(search),
    ]);
  },
);

test("with a size limit too, it warns of the rows that are left far from every pick", async () => {
  const { picks, warnings } = await runWhole({
    ...withCopies("euclidean", { minDistance: 1.3 }),
    constraints: atMost(20),
  });
  expect([picks.length, warnings]).toEqual([
    20,
    [expect.stringMatching(/^\d+ rows at 1.3 or more from every pick/)],
  ]);
});

test("copies are picked only with fill, and a row of zeros has no cosine", async () => {
  const rows = [0, 1, 1, 2, 1].map((x) =>
    Object.fromEntries(range(10).map((i) => [`f${i}`, x * (1 + (i % (x + 1)))])),
  );
  const instance = {
    rows,
    objective: { type: "spread", features: Object.keys(rows[0]), similarity: "cosine" },
    constraints: atMost(3),
  };
  expect(await runWhole(instance)).toMatchObject({
    picks: [1, 3],
    weights: [3, 1],
    stop: { reason: "no-gain" },
  });
  expect(await runWhole(instance, { fill: true })).toMatchObject({
    picks: [1, 3, 2],
    value: 0,
    weights: [2, 1, 1],
  });
});

test("it has a dry run and a check, and cannot be part of a mixture", async () => {
  const instance = { ...instanceOf("places", 1, 50), constraints: atMost(5) };
  const work = workspace(filesOf(instance));
  const { rounds, seconds } = await work.json("run", "job.json", "--dry-run");
  expect([rounds, seconds < 1, (await work.json("check", "job.json")).passed]).toEqual([5, true, true]);
  const mixed = { ...instance, objective: { type: "mixture", parts: [{ objective: instance.objective }] } };
  expect((await workspace(filesOf(mixed)).blockpick("run", "job.json")).status).toBe(2);
});
