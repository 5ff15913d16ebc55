/** A job with no `neighbors` means all pairs, however it is searched. Every figure is checked against a naive one. */
import Papa from "papaparse";
import { describe, expect, test } from "vitest";
import { measurer, SHAPES, tableOf } from "../support/all-pairs.ts";
import { workspace } from "../support/cli.ts";
import { CONSTRAINTS, constrainedInstance, withBudgetsAndLists } from "../support/constraints.ts";
import { filesOf, modulePath, seeded } from "../support/instances.ts";
import { near, objectiveOf, optimum, range, similarityOf, sum, vectorsOf } from "../support/naive.ts";
import { isFeasible } from "../support/naive-constraints.ts";
import { atMost, outcome } from "../support/solve.ts";
import { sweep } from "../support/sweep.ts";

/** It rules out a matrix of all pairs, so that a small table is searched as a large one is. */
const SHORTCUT = { search: "approximate" };
/** From this many rows, the similarities that the first release had are searched in the same ways as the others. */
const LARGE = 5000;

async function run(instance, more = {}, ...flags) {
  const work = workspace(filesOf(instance, more));
  const result = await work.run("job.json", ...flags);
  return { ...result, picks: result.selected.map(Number), work };
}

function instanceOf(shape, seed, [similarity, dimensions, rowCount], picks, keys = {}) {
  const { rows, features } = tableOf(shape, seeded(seed), rowCount, dimensions, similarity);
  const scale = ["euclidean", "geo"].includes(similarity) && { scale: similarity === "geo" ? 2000 : 4 };
  return {
    rows,
    objective: { type: "facility-location", features, similarity, ...scale, ...keys },
    constraints: atMost(picks),
  };
}

const expectNear = (found, expected, tolerance) =>
  expect(near(found, expected, tolerance), `${found} against ${expected}`).toBe(true);

function expectTrueFigures(result, instance) {
  const naive = measurer(instance)(result.picks);
  const tolerance = instance.objective.features.length > 8 ? 1e-5 : 1e-9;
  expectNear(result.value, naive.value, tolerance);
  for (const [place, gain] of naive.gains.entries())
    expect(Math.abs(result.gains[place] - gain)).toBeLessThan(tolerance * (1 + naive.value));
  expectNear(result.fit.mean, naive.mean, 10 * tolerance);
  expectNear(result.fit.worst, naive.worst, 10 * tolerance);
  return naive;
}

const KINDS = [
  ["euclidean-distance", 2, 800],
  ["euclidean-distance", 12, 800],
  ["geo-distance", 2, 800],
  ["cosine", 11, LARGE],
  ["cosine", 4, LARGE],
  ["euclidean", 3, LARGE],
  ["hamming", 12, LARGE],
  ["jaccard", 40, LARGE],
];

describe.each(Object.keys(SHAPES).map((shape, place) => [shape, place]))("a %s table", (shape, place) => {
  const cases = KINDS.flatMap((kind, i) =>
    // The short sweep gives each kind one or two of the shapes.
    range(sweep(3, (i - place) % (kind[2] < LARGE ? 2 : 4) === 0 ? 1 : 0)).map((seed) => [
      ...kind,
      100 * seed + 10 * place + i,
    ]),
  );
  test.each(cases)(
    "%s on %i columns and %i rows, seed %i: true figures, and better than random",
    async (...kind) => {
      const random = seeded(kind[3]);
      const methods = [
        ["reduced", random.whole(1, 6), SHORTCUT],
        ...(kind[2] < LARGE
          ? [
              ["dense", random.whole(1, 40), {}],
              ["graph", random.whole(50, 70), SHORTCUT],
            ]
          : []),
      ];
      for (const [method, count, keys] of methods) {
        const weight = random.chance(0.5) && { weight: "w" };
        const instance = instanceOf(shape, kind[3], kind, count, {
          ...keys,
          ...weight,
          representatives: true,
        });
        const result = await run(instance, { certify: kind[2] < LARGE ? 5 : 1 });
        expect(result.graph.neighbors ? "graph" : result.graph.kind).toBe(method);
        expect(result.guarantee === null).toBe(method !== "dense");
        // With a scale, the best picks by value can be farther from the rows than random ones, and the run then says so.
        const expected = instance.objective.scale ? /^Random picks/ : /every feature is 0/;
        expect(result.warnings.filter((warning) => !expected.test(warning))).toEqual([]);
        const { bests, weights, entryOf } = expectTrueFigures(result, instance);

        const lines = Papa.parse(result.work.read("out/representatives.csv").trim(), { header: true }).data;
        const served = result.picks.map(() => 0);
        for (const [row, { representative, similarity }] of lines.entries()) {
          if (weights[row] === 0 || bests[row] < 1e-6) continue;
          served[result.selected.indexOf(representative)] += weights[row];
          if (
            !near(entryOf(row, Number(representative)), bests[row], 1e-5) ||
            !near(Number(similarity), bests[row], 1e-5)
          )
            expect.unreachable(
              `row ${row} has pick ${representative}, at ${similarity} and not ${bests[row]}`,
            );
        }
        expect(result.weights).toEqual(served);

        const measure = measurer(instance);
        const others = range(5).map(() => measure(random.shuffled(range(kind[2])).slice(0, count)).value);
        expect(result.value).toBeGreaterThan(sum(others) / others.length);
        const rival = await run({
          ...instance,
          objective: { ...instance.objective, search: undefined, neighbors: "all" },
        });
        expect(result.upperBound).toBeGreaterThanOrEqual(Math.max(result.value, measure(rival.picks).value));
        // Without its constant, a distance's value is the total distance that the picks save.
        const base = result.fit.constant ? sum(weights) * (result.fit.constant - result.fit.random.mean) : 0;
        // Nothing proves a share of greedy's value. The lowest in the long sweep is 98.1%.
        expect(result.value - base).toBeGreaterThan(0.98 * (measure(rival.picks).value - base));
      }
    },
  );
});

test.each([
  ["other rows to represent", (table) => ({ represent: { ...table("demand.csv", 900), weight: "w" } })],
  ["a query", (table) => ({ query: table("query.csv", 3) })],
  ["owned rows", () => ({ owned: { ids: [3, 300, 600] }, weight: "w" })],
  [
    "owned rows in a file, and a query",
    (table) => ({ owned: table("owned.csv", 4), query: { ids: [5, 50] } }),
  ],
])("the reduced method takes %s, and included rows", async (_, keysOf) => {
  for (const kind of KINDS.slice(0, 2)) {
    const instance = instanceOf("clustered", 1, [kind[0], kind[1], 2000], 8, SHORTCUT);
    const pool = instance.rows.splice(1100);
    const tables = {};
    const table = (path, count) => {
      tables[path] = pool.slice(-count);
      return { path };
    };
    Object.assign(instance.objective, keysOf(table));
    Object.assign(instance, { tables, include: [7, 1] });
    const result = await run(instance, { certify: 3 });
    expect([result.graph.kind, result.picks.slice(0, 2)]).toEqual(["reduced", [7, 1]]);
    expectTrueFigures(result, instance);
    const dense = await run({
      ...instance,
      objective: { ...instance.objective, search: undefined, neighbors: "all" },
    });
    const beyond = ({ gains }) => sum(gains.slice(2));
    expect(beyond(result)).toBeGreaterThanOrEqual(0.995 * beyond(dense));
    expect(result.upperBound).toBeGreaterThanOrEqual(Math.max(result.value, dense.value * (1 - 1e-6)));
  }
});

describe.each(Object.entries(CONSTRAINTS).map(([name, [, generator]], place) => [name, generator, place]))(
  "under %s",
  (_, generator, place) => {
    const withDistances = (seed, size, keys) => {
      const instance = withBudgetsAndLists(constrainedInstance(generator, "score", seed, size), seed);
      const { rows, features } = tableOf("clustered", seeded(seed), size, 2, "euclidean-distance");
      const objective = { type: "facility-location", features, similarity: "euclidean-distance", ...keys };
      return { ...instance, rows: instance.rows.map((row, i) => ({ ...row, ...rows[i] })), objective };
    };
    /** Runs the first `count` instances whose minimums and included rows can be met. */
    async function* runs(count, size, keys, more) {
      for (let seed = 50 * place, left = count; left > 0; seed++) {
        const instance = withDistances(seed, size, keys);
        const result = await run(instance, more).catch((error) =>
          /min|include|cannot be met/.test(error.message) ? null : Promise.reject(error),
        );
        if (result && left--) yield [instance, result];
      }
    }

    test("exchanges keep the constraints and never lose to greedy, and the bound is above the optimum", async () => {
      for await (const [instance, result] of runs(sweep(12, 2), 11, {}, { certify: 10 })) {
        const greedy = await run({ ...instance, objective: { ...instance.objective, neighbors: "all" } });
        expect(isFeasible(instance, result.picks)).toBe(true);
        expectNear(result.value, objectiveOf(instance)(result.picks));
        expect(result.value).toBeGreaterThanOrEqual(greedy.value * (1 - 1e-12));
        expect(result.upperBound).toBeGreaterThanOrEqual(optimum(instance) * (1 - 1e-12));
      }
    });

    test("a shortcut keeps the constraints, and its bound holds for all pairs", async () => {
      for await (const [instance, result] of runs(sweep(6, 1), 300, SHORTCUT, { certify: 3 })) {
        const dense = await run({ ...instance, objective: { ...instance.objective, search: undefined } });
        expect([result.graph.searchOnly, isFeasible(instance, result.picks)]).toEqual([true, true]);
        expectNear(result.value, measurer(instance)(result.picks).value);
        expect(result.upperBound).toBeGreaterThanOrEqual(dense.value);
      }
    });
  },
);

test("a rare group with a minimum gets the row that is best beside the other picks", async () => {
  for (const seed of range(sweep(6, 1))) {
    const instance = instanceOf("clustered", seed, ["euclidean-distance", 3, 2400], 6, SHORTCUT);
    const rare = range(40).map((i) => 60 * i + seed);
    for (const [row, cells] of instance.rows.entries()) cells.group = rare.includes(row) ? "rare" : "common";
    instance.constraints.push({
      type: "partition",
      by: "group",
      min: { rare: 1 },
      max: { rare: 1 },
      others: { max: 5 },
    });
    const { picks, value } = await run(instance);
    const common = picks.filter((row) => !rare.includes(row));
    const measure = measurer(instance);
    expect(common).toHaveLength(5);
    expectNear(value, Math.max(...rare.map((row) => measure([...common, row]).value)));
  }
});

test("after exchanges, every prefix is nearly as good as greedy's among the same picks", async () => {
  const instance = instanceOf("skewed", 1, ["euclidean-distance", 2, 3000], 24, SHORTCUT);
  const { picks, exchanged } = await run(instance);
  expect(exchanged).toBeGreaterThan(0);
  const measure = measurer(instance);
  for (const size of [0, 1, 4, 11]) {
    const means = picks.slice(size).map((row) => measure([...picks.slice(0, size), row]).mean);
    expect(means[0]).toBeLessThan(1.01 * Math.min(...means));
  }
});

test("rare points among many copies are all picked, and no copy is", async () => {
  const rows = range(4000).map((row) => (row % 199 === 5 ? { x: row, y: 1 } : { x: row % 3, y: 0 }));
  const objective = {
    type: "facility-location",
    features: ["x", "y"],
    similarity: "euclidean-distance",
    ...SHORTCUT,
  };
  for (const count of [40, 400]) {
    const result = await run({ rows, objective, constraints: atMost(count) });
    expect([result.picks.length, result.fit.worst, result.stop.reason, result.warnings]).toEqual([
      24,
      0,
      "no-gain",
      [],
    ]);
  }
});

test("one far outlier takes one pick, and leaves the others as good as without it", async () => {
  const instance = instanceOf("clustered", 4, ["euclidean-distance", 12, 500], 10);
  const without = await run(instance);
  instance.rows.push({ ...instance.rows[0], f0: 1e9 });
  const { picks, fit } = await run({ ...instance, constraints: atMost(11) });
  expect([picks.length, picks.includes(500)]).toEqual([11, true]);
  expect(fit.mean).toBeLessThan(1.01 * without.fit.mean);
});

test("if the constraints allow far fewer picks than their limit suggests, both of two clusters still get one", async () => {
  const random = seeded(1);
  const rows = range(LARGE).map((row) => {
    const [spread, axis] = row % 2 ? [0.01, 0] : [0.3, 1];
    return {
      ...Object.fromEntries(range(3).map((i) => [`f${i}`, Number(i === axis) + spread * random.real()])),
      due: 3,
    };
  });
  const objective = {
    type: "facility-location",
    features: ["f0", "f1", "f2"],
    similarity: "cosine",
    ...SHORTCUT,
  };
  const constraints = [{ type: "module", path: modulePath("deadlines"), columns: ["due"] }];
  const { picks, graph } = await run({ rows, objective, constraints });
  expect([graph.neighbors, picks.length, new Set(picks.map((row) => row % 2)).size]).toEqual([128, 3, 2]);
});

test("a run that is stopped after any round, on any number of threads, ends with the same picks and rounds", async () => {
  const instance = instanceOf("clustered", 2, ["euclidean-distance", 2, 3000], 4, SHORTCUT);
  const whole = await run(instance);
  const kinds = whole.work.log().flatMap((line) => ("round" in line ? line.kind : []));
  expect(kinds).toEqual(
    expect.arrayContaining(["measure", "sample", "k-means", "candidates", "exchange", "reorder"]),
  );
  expect(kinds).toHaveLength(whole.rounds);
  expect(outcome(await run(instance, {}, "--workers", "2"))).toEqual(outcome(whole));
  const stops = range(whole.rounds).filter((round) => round > 0 && round % sweep(1, 6) === 0);
  for (const round of stops) {
    const partial = await run(instance, {}, "--max-rounds", `${round}`);
    expect([partial.partial, partial.rounds]).toEqual([true, round]);
    if (partial.picks.length > 0) expectTrueFigures(partial, instance);
    expect(await partial.work.blockpick("report", "out")).toMatchObject({ status: 0 });
    expect(outcome(await partial.work.json("resume", "out")), `round ${round}`).toEqual(outcome(whole));
  }
});

describe("other objectives report their value over all pairs", () => {
  const { rows, features } = tableOf("clustered", seeded(3), LARGE, 3, "euclidean");
  const keys = { features, similarity: "euclidean", scale: 2, ...SHORTCUT };
  const vectors = vectorsOf(rows, features);
  const similarity = similarityOf(keys, vectors);
  const links = (from, to) => sum(from.map((a) => sum(to.map((b) => similarity(vectors[a], vectors[b])))));
  const scoreOf = (picks) => sum(picks.map((row) => rows[row].w));
  const facility = { type: "facility-location", ...keys };
  const covered = (picks) => measurer({ rows, objective: facility })(picks).value;

  test.each([
    [
      "graph cut",
      { type: "graph-cut", lambda: 0.4, ...keys },
      (picks) => links(range(LARGE), picks) - 0.4 * links(picks, picks),
    ],
    [
      "a score with a penalty",
      { type: "score", column: "w", penalty: 0.3, ...keys },
      (picks) => scoreOf(picks) - (0.3 * (links(picks, picks) - picks.length)) / 2,
    ],
    [
      "a mixture",
      {
        type: "mixture",
        parts: [
          { weight: 0.5, objective: facility },
          { weight: 9, objective: { type: "score", column: "w" } },
        ],
      },
      (picks) => 0.5 * covered(picks) + 9 * scoreOf(picks),
    ],
    [
      "relevance",
      { ...facility, represent: { path: "test.csv" }, relevance: 3 },
      (picks) => covered(picks) + 3 * picks.length,
    ],
  ])("%s", async (_, objective, f) => {
    const result = await run({ rows, objective, constraints: atMost(5) });
    expect([result.graph.searchOnly, result.upperBound, result.guarantee]).toEqual([true, null, null]);
    for (const size of [1, 3, 5])
      expectNear(sum(result.gains.slice(0, size)), f(result.picks.slice(0, size)));
    expectNear(result.value, f(result.picks));
  });

  test("saturated coverage", async () => {
    const demand = rows.slice(0, 150);
    const objective = {
      type: "saturated-coverage",
      saturation: 0.002,
      represent: { path: "demand.csv" },
      ...keys,
    };
    const result = await run({ rows, tables: { "demand.csv": demand }, objective, constraints: atMost(9) });
    const parts = range(150).map((term) => [
      links([term], result.picks),
      0.002 * links([term], range(LARGE)),
    ]);
    expect(new Set(parts.map(([sum, cap]) => sum > cap)).size).toBe(2);
    expect(result.graph.searchOnly).toBe(true);
    expectNear(result.value, sum(parts.map((both) => Math.min(...both))));
  });
});
