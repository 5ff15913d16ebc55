/** What the property tests leave out: arrays, each pick's weight, and mistakes. */
import Papa from "papaparse";
import { describe, expect, test } from "vitest";
import { jobSchema } from "../../src/job/schema.ts";
import { towns, townsJob, workspace } from "../support/cli.ts";
import { asInstance, clustered, fixture, grid, npy } from "../support/fixtures.ts";
import { randomInstance, seeded } from "../support/instances.ts";
import { near, objectiveOf, range, sum, termsOf } from "../support/naive.ts";
import { ALL_ALGORITHMS, atMost, load, loadFiles, outcome, solve } from "../support/solve.ts";

const from = async (files, objective, more = {}, changes = {}) =>
  solve(await loadFiles(files, { objective, constraints: atMost(6), ...more }), changes);
const csvOf = (vectors) => Papa.unparse(vectors.map((vector) => ({ ...vector })));
const SIGNED = clustered(seeded(3), 60, 24);
const PLAIN = { input: { path: "t.csv" } };

describe("signed embeddings", () => {
  test.each([
    { type: "facility-location" },
    { type: "saturated-coverage" },
    { type: "graph-cut" },
    { type: "log-determinant" },
  ])("$type has the naive value", async (keys) => {
    expect(Math.min(...SIGNED.flat())).toBeLessThan(-1);
    const objective = { ...keys, similarity: "cosine" };
    const { picks, value } = await from({ "v.npy": npy(SIGNED) }, { ...objective, vectors: "v.npy" });
    expect(picks).toHaveLength(6);
    expect(near(value, objectiveOf(asInstance(SIGNED, objective))(picks), 1e-5)).toBe(true);
  });

  test("log-determinant takes opposite rows for the same direction", async () => {
    const objective = { type: "log-determinant", vectors: "v.npy", similarity: "cosine" };
    const { picks } = await from(
      {
        "v.npy": npy([
          [1, 0],
          [-1, 0],
          [1, 1],
        ]),
      },
      objective,
      { constraints: atMost(2) },
      { type: "lazy-greedy" },
    );
    expect(picks).toEqual([0, 2]);
  });
});

describe.each([...ALL_ALGORITHMS, "subsampled", "amplified"])("%s", (type) => {
  test.each(["facility-location", "saturated-coverage", "graph-cut", "log-determinant"])(
    "%s: a matrix that is zero but for one diagonal cell yields that row, once",
    async (objective) => {
      const matrix = npy(range(6).map((i) => range(6).map((j) => Number(i === 2 && j === 2))));
      const { picks } = await from(
        { "m.npy": matrix },
        { type: objective, matrix: "m.npy" },
        { constraints: atMost(4) },
        { type },
      );
      expect(picks).toEqual([2]);
    },
  );
});

describe("arrays", () => {
  const chances = grid(70, 45).map((row) => row.map((value) => Math.max(0, value / 4)));

  test.each(["feature-based", "probabilistic-coverage"])(
    "%s selects from an array what it does from columns",
    async (type) => {
      const weights = range(45).map((i) => i % 3);
      const table = await from(
        { "t.csv": csvOf(chances) },
        { type, weights, features: range(45) },
        { ...PLAIN, shards: 3 },
      );
      for (const fortran of [false, true]) {
        const array = await from(
          { "v.npy": npy(chances, { fortran, double: true }) },
          { type, weights, vectors: "v.npy" },
          { shards: 3 },
        );
        expect(outcome(array)).toEqual(outcome(table));
      }
    },
  );

  test.each(["feature-based", "probabilistic-coverage"])(
    "%s reads a sparse matrix that is not square",
    async (type) => {
      const { picks, value } = await from(
        { "v.npz": fixture("counts.npz") },
        { type, vectors: "v.npz" },
        { shards: 4 },
      );
      expect(picks).toHaveLength(6);
      expect(near(value, objectiveOf(asInstance(chances, { type }))(picks))).toBe(true);
    },
  );

  test.each([undefined, 3])(
    "a matrix with other rows to represent is the same as their features, with neighbors %s",
    async (neighbors) => {
      const [candidates, demand] = [SIGNED.slice(0, 20), SIGNED.slice(20)];
      const instance = {
        ...asInstance(candidates, { similarity: "euclidean", scale: 3, represent: { path: "d" } }),
        tables: { d: demand },
      };
      const files = {
        "t.csv": csvOf(candidates),
        "m.npy": npy(termsOf(instance).map(({ line }) => line)),
        "d.npy": npy(demand),
      };
      const byMatrix = await from(files, { type: "facility-location", matrix: "m.npy", neighbors }, PLAIN, {
        type: "lazy-greedy",
      });
      const byFeatures = await from(files, { ...instance.objective, represent: "d.npy", neighbors }, PLAIN, {
        type: "lazy-greedy",
      });
      expect(byMatrix).toMatchObject({
        picks: byFeatures.picks,
        weights: byFeatures.weights,
        value: expect.closeTo(byFeatures.value, 4),
      });
    },
  );

  test("a matrix can be aimed at rows of the input, and conditioned on them", async () => {
    const keys = { query: { ids: [1, 2, 40], strength: 1.2 }, avoid: { ids: [7], strength: 0.5 } };
    const instance = asInstance(SIGNED, { similarity: "cosine", ...keys });
    const matrix = npy(
      termsOf(instance).map(({ line }) => line),
      { double: true },
    );
    const { picks, value } = await from(
      { "m.npy": matrix },
      { type: "facility-location", matrix: "m.npy", ...keys },
    );
    expect(picks).toHaveLength(6);
    expect(near(value, objectiveOf(instance)(picks))).toBe(true);
  });

  test.each([{}, { neighbors: 8 }, { neighbors: 8, search: "approximate" }])(
    "a copy of an owned row gains nothing, with %j",
    async (keys) => {
      const objective = {
        type: "facility-location",
        vectors: "v.npy",
        similarity: "cosine",
        owned: "o.npy",
        ...keys,
      };
      const { picks } = await from({ "v.npy": npy(SIGNED), "o.npy": npy(SIGNED.slice(2)) }, objective);
      expect(picks.toSorted()).toEqual([0, 1]);
    },
  );
});

describe("what each pick represents", () => {
  test.each(["dense geo", "cosine with neighbors", "a separate set to represent"])(
    "%s: each row goes to its most similar pick",
    async (kind) => {
      for (let seed = 0; seed < 20; seed++) {
        const instance = randomInstance(kind, seed, 30);
        instance.objective.representatives = true;
        const { picks, weights, representatives } = await solve(await load(instance, 1 + (seed % 4)));
        const terms = termsOf(instance);
        const { places, similarities } = representatives;
        expect(places).toHaveLength(terms.length);
        terms.forEach(({ weight, line }, term) => {
          const best = weight > 0 ? Math.max(0, ...picks.map((row) => line[row])) : 0;
          const found = [line[picks[places[term]]] ?? 0, similarities[term]];
          expect(
            found.map((value) => near(value, best, instance.tolerance)),
            `seed ${seed}`,
          ).toEqual([true, true]);
        });
        expect(weights).toEqual(
          picks.map((_, place) =>
            sum(terms.map(({ weight }, term) => (places[term] === place ? weight : 0))),
          ),
        );
      }
    },
  );

  test("the files have the weights, and on request the representatives, which no later run inherits", async () => {
    const objective = { ...townsJob().objective, scale: 1, representatives: true };
    const work = towns({
      "each.json": townsJob({ objective, include: ["00602", "1e5"], constraints: atMost(2) }),
    });
    expect((await work.run("each.json")).weights).toEqual([2, 1]);
    expect(work.read("out/selection.csv")).toMatch(/^rank,gain,weight,id,.*\n1,[\d.]+,2,00602,/);
    expect(work.read("out/representatives.csv")).toMatch(
      /^id,representative,similarity\n00501,,0\n00601,00602,[\d.]+e-24\n00602,00602,1\n1e5,1e5,1\n$/,
    );
    await work.run("job.json");
    expect(work.list("out")).not.toContain("representatives.csv");
  });
});

test("a mixture reports each part's own value", async () => {
  const instance = randomInstance("a mixture of concave objectives", 2, 20);
  const { picks, parts } = await solve(await load(instance));
  expect(parts).toEqual(
    instance.objective.parts.map(({ weight, objective }) => ({
      type: objective.type,
      weight,
      value: expect.closeTo(objectiveOf({ ...instance, objective })(picks), 8),
    })),
  );
});

test.each(["score with a penalty", "signed score"])(
  "%s can be negative, so nothing is claimed for it",
  async (kind) => {
    expect(await solve(await load(randomInstance(kind, 1, 10)))).toMatchObject({
      guarantee: null,
      upperBound: null,
    });
  },
);

describe("mistakes", () => {
  const T = { "t.csv": "x,y\n0.5,1\n-1,2\n" };
  const near = { features: ["x", "y"], similarity: "euclidean", scale: 1 };
  test.each([
    [
      T,
      { type: "feature-based", features: ["y", "x"] },
      't.csv, row 2 (line 3), column "x": "-1" is out of range',
    ],
    [
      T,
      { type: "probabilistic-coverage", features: "y" },
      'column "y": "2" is out of range: a probability is between 0 and 1',
    ],
    [
      T,
      { type: "feature-based", features: "y", weights: [1, 2] },
      "objective.weights has 2 numbers, and a row has 1 feature",
    ],
    [T, { type: "score", column: "x" }, "a score cannot be negative, unless objective.allowNegative is true"],
    [
      T,
      { type: "facility-location", features: "x", similarity: "jaccard" },
      "under jaccard a feature is 0 if absent",
    ],
    [
      {
        ...T,
        "v.npy": npy([
          [1, 1],
          [1, -3],
        ]),
      },
      { type: "feature-based", vectors: "v.npy" },
      'v.npy, row 2, column 2 (index [1, 1]): "-3" is out of range',
    ],
    [
      { ...T, "q.npy": npy([[1, 2, 3]]) },
      { type: "facility-location", ...near, query: "q.npy" },
      "q.npy: a row has 3 features, and one of t.csv has 2",
    ],
    [
      { ...T, "q.csv": "x\n1\n" },
      { type: "facility-location", ...near, owned: "q.csv" },
      'q.csv, header row (line 1), column "y": no such column',
    ],
    [
      { ...T, "q.csv": "x,y\n" },
      { type: "facility-location", ...near, represent: "q.csv" },
      "q.csv: there are no rows to represent",
    ],
    [
      T,
      { type: "facility-location", ...near, avoid: [5] },
      'avoid has 1 id that no row has: "5". Without input.id',
    ],
    [
      {
        ...T,
        "m.npy": npy([
          [1, 0],
          [1, 1],
        ]),
      },
      { type: "log-determinant", matrix: "m.npy" },
      "needs a symmetric matrix",
    ],
    [
      {
        ...T,
        "m.npy": npy([
          [1, 3],
          [3, 1],
        ]),
      },
      { type: "log-determinant", matrix: "m.npy" },
      "not positive semidefinite",
    ],
  ])("in the data: %#", async (files, objective, message) => {
    await expect(from(files, objective, PLAIN)).rejects.toThrow(message);
  });

  test.each([
    [{ type: "log-determinant", features: "x", similarity: "squared-euclidean" }, "similarity"],
    [{ type: "score", column: "x", neighbors: 3 }, "neighbors"],
    [{ type: "score", column: "x", penalty: 1 }, "features"],
    [{ type: "feature-based", features: "x", cap: 2 }, "cap"],
    [{ type: "facility-location", matrix: "m.npy", query: "q.npy" }, "query.path"],
    [{ type: "facility-location", vectors: "v.npy", similarity: "cosine", owned: "o.csv" }, "owned.features"],
    [{ type: "facility-location", ...near, relevance: 1 }, "relevance"],
    [
      {
        type: "facility-location",
        features: "x",
        similarity: "jaccard",
        search: "approximate",
        neighbors: 3,
      },
      "search",
    ],
    [
      { type: "mixture", parts: [{ weight: -1, objective: { type: "score", column: "x" } }] },
      "parts.0.weight",
    ],
  ])("in the job: %j", (objective, key) => {
    expect(jobSchema.safeParse({ ...PLAIN, objective }).error.issues[0].path.join(".")).toBe(
      `objective.${key}`,
    );
  });

  test("a misspelt key is found at any depth", async () => {
    const part = { objective: { type: "facility-location", ...near, query: { path: "q.csv", strenght: 2 } } };
    const work = workspace({
      ...T,
      "job.json": { ...PLAIN, objective: { type: "mixture", parts: [part] }, include: { idz: [1] } },
    });
    const { status, stderr } = await work.blockpick("run", "job.json");
    expect(status).toBe(2);
    expect(stderr).toContain(
      'unknown key "strenght" in objective.parts[0].objective.query. Did you mean "strength"?',
    );
    expect(stderr).toContain('unknown key "idz" in include. Did you mean "ids"?');
  });
});
