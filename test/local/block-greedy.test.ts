import { expect, test } from "vitest";
import { drawSample } from "../../src/algorithms/greedy-sample.ts";
import { randomInstance } from "../support/instances.ts";
import { range, sum } from "../support/naive.ts";
import { atMost, covering, load, solve } from "../support/solve.ts";

const blockGreedy = (loaded, settings = {}) => solve(loaded, { type: "block-greedy", ...settings });

test.each([0.002, 0.1])(
  "a sample at rate %f is an independent sample, given that it is not empty",
  (rate) => {
    const candidates = Uint32Array.from(range(10), (i) => 7 * i);
    const draws = 20_000;
    const samples = range(draws).map((round) => drawSample(candidates, rate, round, 1));
    const anyHit = 1 - (1 - rate) ** 10;
    const expectShare = (matches, probability) =>
      expect(Math.abs(samples.filter(matches).length / draws - probability)).toBeLessThanOrEqual(
        4 * Math.sqrt(probability / draws),
      );
    expectShare((sample) => sample.length === 0, 0);
    for (const row of candidates) expectShare((sample) => sample.includes(row), rate / anyHit);
    expectShare((sample) => sample.includes(7) && sample.includes(56), rate ** 2 / anyHit);
  },
);

// In groups of g rows that spoil each other, a share 1 − (1 − δ)^g is spoilt, so the largest δ is known.
const GROUP = 20;
const exactRate = 1 - 0.9 ** (1 / GROUP);
const grouped = (items) => range(2000).map((row) => ({ items: items(row), group: row % (2000 / GROUP) }));
test.each([
  ["fall in gain (1.A)", { rows: grouped((row) => `g${row % (2000 / GROUP)}`) }],
  ["are spanned (1.B)", { rows: grouped(String), constraints: [{ type: "partition", by: "group", max: 1 }] }],
])("δ is near the largest rate at which an ε share of the candidates %s", async (_, instance) => {
  const loaded = await load(covering([], [], instance));
  const rates = [];
  for (let seed = 0; seed < 15; seed++) rates.push((await blockGreedy(loaded, { seed })).log[1].delta);
  const mean = sum(rates) / rates.length;
  expect(mean).toBeGreaterThan(exactRate / 2);
  expect(mean).toBeLessThan(exactRate * 1.1);
});

test("the log shows δ for each block, and λ falling by whole powers of 1 − ε", async () => {
  const instance = { ...randomInstance("geo with neighbors", 3, 400), constraints: atMost(150) };
  const { log, picks } = await blockGreedy(await load(instance), { epsilon: 0.2 });
  const blocks = log.filter(({ kind }) => kind === "prune");
  for (const { delta, sampled, kept, candidates } of blocks) {
    expect(delta).toBeGreaterThanOrEqual(0.2 / candidates);
    expect(delta).toBeLessThanOrEqual(0.2);
    expect(sampled).toBeGreaterThanOrEqual(Math.max(1, kept));
  }
  expect(sum(blocks.map(({ kept }) => kept))).toBe(picks.length);
  // Pruned rows are contracted too, so they use up the limit.
  expect(sum(blocks.map(({ sampled }) => sampled))).toBeGreaterThanOrEqual(150);
  expect(picks.length).toBeLessThan(150);

  const levels = log.map(({ lambda }) => Math.log(lambda / log[0].lambda) / Math.log(0.8));
  expect(levels.filter((level) => Math.abs(level - Math.round(level)) > 1e-6)).toEqual([]);
  expect(levels).toEqual(levels.toSorted((a, b) => a - b));
  expect(levels.at(-1)).toBeGreaterThan(3);
});

test("empty levels take no rounds, and the run ends at λ₀", async () => {
  const weights = [1000, 100, 1].map((weight, item) => ({ item, weight }));
  const instance = covering(["0", "1", "2"], [], { weights });
  instance.objective.weights = "weights.csv";
  expect(await blockGreedy(await load(instance))).toMatchObject({
    picks: [0, 1],
    rounds: 4,
    stop: { reason: "floor" },
  });
});

test("a selection that pruning left short says so", async () => {
  const { stop, picks } = await blockGreedy(await load(covering(range(900).map((row) => `${row % 300}`))));
  expect(picks.length).toBeLessThan(300);
  expect(stop).toMatchObject({ reason: "pruned", message: expect.stringMatching(/pruned \d+ rows/) });
});

test("a selection that λ₀ left short says so, even when rows were pruned too", async () => {
  const { stop } = await blockGreedy(
    await load(
      covering(
        range(901).map((row) => `${row < 900 ? row % 300 : "tiny"}`),
        [],
        {
          objective: { type: "coverage", items: "items", weights: "weights.csv" },
          weights: [{ item: "tiny", weight: 1e-9 }],
        },
      ),
    ),
  );
  expect(stop).toMatchObject({
    reason: "floor",
    message: expect.stringMatching(/λ₀ = .*also .* pruned \d+ rows/),
  });
});

test("no guarantee is claimed from ε = 0.5 up", async () => {
  expect((await blockGreedy(await load(covering(["a"])), { epsilon: 0.5 })).guarantee).toBeNull();
});
