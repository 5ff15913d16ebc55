import { resolve } from "node:path";
import { expect, test } from "vitest";
import * as library from "../../src/library/index.ts";
import { towns, workspace } from "../support/cli.ts";
import { asInstance, clustered } from "../support/fixtures.ts";
import { seeded } from "../support/instances.ts";
import { near, objectiveOf, range, sum } from "../support/naive.ts";
import { atMost } from "../support/solve.ts";

const { select, InputError, RunError } = library;
const VECTORS = clustered(seeded(1), 200, 16);
const over = (vectors, more = {}) => ({
  objective: { type: "facility-location", vectors, similarity: "cosine" },
  constraints: atMost(8),
  ...more,
});
const ROWS = range(12).map((i) => ({ name: `n${i}`, worth: i, team: i % 3 }));
const worthOf = (ids) => Math.sqrt(sum(ids.map((id) => Number(id.slice(1)))));
const custom = (value, more = {}) => ({
  input: { rows: ROWS, id: "name" },
  objective: { type: "custom", value, monotone: true },
  constraints: atMost(3),
  ...more,
});

test("it exports only its contract", () => {
  expect(Object.keys(library).sort()).toEqual(["InputError", "RunError", "select"]);
});

test("arrays, typed arrays, rows and columns all select the same, with the naive value", async () => {
  const first = await select(over(VECTORS));
  expect(first.selected).toEqual(first.indexes.map(String));
  expect(
    near(first.value, objectiveOf(asInstance(VECTORS, { similarity: "cosine" }))(first.indexes), 1e-5),
  ).toBe(true);
  const byColumn = { type: "facility-location", features: "e", similarity: "cosine" };
  for (const job of [
    over(VECTORS.map((row) => new Float32Array(row))),
    over({ values: new Float64Array(VECTORS.flat()), columns: 16 }),
    over(undefined, {
      input: { rows: VECTORS.map((e) => ({ e: new Float32Array(e) })) },
      objective: byColumn,
    }),
    over(undefined, { input: { rows: { e: VECTORS, n: new BigInt64Array(200) } }, objective: byColumn }),
  ])
    expect(await select(job, { workers: 2 })).toEqual(first);
});

test("a job file gives what the command does, and with out the same files", async () => {
  const work = towns();
  const { selected, value, upperBound } = await work.run("job.json");
  expect(await select(work.path("job.json"), { out: work.path("lib") })).toMatchObject({
    selected,
    value,
    upperBound,
  });
  expect(work.read("lib/selection.csv")).toBe(work.read("out/selection.csv"));
  expect((await work.json("status", "lib")).status).toBe("done");
});

test("files and data in memory mix, in side tables too", async () => {
  const job = {
    input: { path: resolve("examples/data/tests.csv"), id: "test" },
    objective: {
      type: "coverage",
      items: "functions",
      separator: ";",
      weights: [{ item: "nothing", weight: 2 }],
    },
    constraints: atMost(2),
  };
  expect((await select(job)).warnings).toEqual([expect.stringMatching(/^objective\.weights.*"nothing"/)]);
  const owning = over(VECTORS);
  Object.assign(owning.objective, { owned: { rows: VECTORS.slice(1) }, representatives: true });
  expect(await select(owning)).toMatchObject({
    indexes: [0],
    representatives: [0, ...range(199).map(() => -1)],
  });
});

test.each([
  {},
  { type: "lazy-greedy" },
  { type: "block-greedy", epsilon: 0.02 },
  { type: "amplified", steps: 2 },
])("a custom objective and constraint are closures, under %j", async (algorithm) => {
  const teamOf = new Map(ROWS.map(({ name, team }) => [name, team]));
  const independent = (ids) => ids.filter((id) => teamOf.get(id) !== 0).length <= 1;
  const job = custom(async (ids) => worthOf(ids), {
    constraints: [...atMost(3), { type: "custom", independent }],
    algorithm,
  });
  const { selected, value, guarantee } = await select(job, { workers: 2 });
  expect([selected.toSorted(), value]).toEqual([["n11", "n6", "n9"], Math.sqrt(26)]);
  expect(guarantee.assumes).toContain("submodular");
});

test("a custom objective can be a part of a mixture, and two calls do not share one", async () => {
  const mixed = (value) => ({
    type: "mixture",
    parts: [
      { objective: { type: "score", column: "worth" } },
      { objective: { type: "custom", value, monotone: true } },
    ],
  });
  const results = await Promise.all(
    [0, 100].map((bonus) =>
      select({ ...custom(), objective: mixed((ids) => (ids.includes("n1") ? bonus : 0)) }),
    ),
  );
  expect(results.map(({ value }) => value)).toEqual([30, 122]);
});

test("each round is reported, and a callback's error ends the run", async () => {
  const seen = [];
  const { rounds, queries } = await select(over(VECTORS), { onRound: (round) => seen.push(round) });
  expect(seen.map(({ round }) => round)).toEqual(range(rounds).map((i) => i + 1));
  expect([seen.at(-1), sum(seen.map((round) => round.queries))]).toMatchObject([
    { selected: 8, target: 8 },
    queries,
  ]);
  const fault = new Error("mine");
  await expect(
    select(over(VECTORS), {
      onRound() {
        throw fault;
      },
    }),
  ).rejects.toBe(fault);
});

test("a signal stops it before it starts, between rounds, and within a custom objective's round", async () => {
  await expect(select(over(VECTORS), { signal: AbortSignal.abort() })).rejects.toMatchObject({
    name: "AbortError",
  });
  const [between, within] = [new AbortController(), new AbortController()];
  const seen = [];
  const onRound = ({ round }) => seen.push(round) === 2 && between.abort("enough");
  const work = workspace();
  await expect(
    select(over(VECTORS), { signal: between.signal, onRound, out: work.path("out") }),
  ).rejects.toBe("enough");
  expect([seen, (await work.json("status", "out")).status]).toEqual([[1, 2], "interrupted"]);

  let calls = 0;
  const value = (ids) => {
    if (++calls === 3) within.abort("enough");
    return worthOf(ids);
  };
  await expect(select(custom(value), { signal: within.signal })).rejects.toBe("enough");
  expect(calls).toBe(3);
});

test("a custom function's failure is a RunError with its cause", async () => {
  const fault = new Error("mine");
  const error = await select(custom(() => Promise.reject(fault))).catch((error) => error);
  expect([error instanceof RunError, error.cause]).toEqual([true, fault]);
  await expect(select(custom(() => Number.NaN))).rejects.toThrow("the custom objective returned NaN");
  await expect(
    select(custom(worthOf, { constraints: [{ type: "custom", independent: async () => true }] })),
  ).rejects.toThrow("It must return true or false");
});

test.each([
  [over([[1, 2], [3]]), "objective.vectors: row 2 is not a list of 2 numbers"],
  [
    over([
      [1, 2],
      [3, null],
    ]),
    'row 2, column 2 (index [1, 1]): "NaN" is not a number',
  ],
  [over({ values: new Float32Array(5), columns: 2 }), "its values do not make rows of 2"],
  [over(new Float32Array(6)), "one typed array needs its row length"],
  [over([]), "objective.vectors: there are no rows"],
  [over(VECTORS, { constraint: [] }), 'unknown key "constraint" in the job. Did you mean "constraints"?'],
  [
    over(VECTORS, { input: { rows: { a: [1], b: [1, 2] } } }),
    'each column must be a list of the same length, and "b" is not',
  ],
  [
    { input: { rows: [{ q: 1 }, { q: Number.NaN }] }, objective: { type: "score", column: "q" } },
    'row 2, column "q": "NaN" is not a number',
  ],
  [custom("no function"), "objective.value must be a function"],
  [undefined, "the job is missing"],
])("bad input is an InputError: %#", async (job, message) => {
  const error = await select(job).catch((error) => error);
  expect([error instanceof InputError, error.message]).toEqual([true, expect.stringContaining(message)]);
});

test.each(["spread", "facility-location"])(
  "%s at effort best keeps a custom constraint, on any threads",
  async (type) => {
    const job = {
      objective: { type, vectors: VECTORS.slice(0, 30), similarity: "cosine" },
      constraints: [
        { type: "custom", independent: (ids) => new Set(ids.map((id) => id % 4)).size === ids.length },
      ],
      effort: "best",
    };
    const { indexes, spread } = await select(job, { workers: 2 });
    expect([indexes.map((row) => row % 4).sort(), Boolean(spread)]).toEqual([
      [0, 1, 2, 3],
      type === "spread",
    ]);
  },
);
