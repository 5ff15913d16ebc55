import { describe, expect, test } from "vitest";
import { algorithmFor } from "../../src/algorithms/index.ts";
import { decode, encode } from "../../src/shared/codec.ts";
import { MONOTONE, OBJECTIVES, randomInstance } from "../support/instances.ts";
import { allowedRows, near, objectiveOf, optimum, range, sum } from "../support/naive.ts";
import { isFeasible } from "../support/naive-constraints.ts";
import {
  ALL_ALGORITHMS,
  atMost,
  batchOracleOf,
  covering,
  load,
  solve,
  withAlgorithm,
} from "../support/solve.ts";
import { sweep } from "../support/sweep.ts";

const EPSILONS = [0.1, 0.02, 0.3, 0.9];

/** Runs `check` on seeded instances of 1 to `largest` rows. */
async function forInstances(kind, count, largest, check) {
  for (let seed = 0; seed < count; seed++) {
    const instance = randomInstance(
      kind,
      seed,
      largest - (Math.floor(seed * Math.max(1, largest / count)) % largest),
    );
    const loaded = await load(instance, 1 + (seed % 3));
    const settings = { seed, epsilon: EPSILONS[seed % EPSILONS.length] };
    await check({ instance, loaded, settings, f: objectiveOf(instance), label: `seed ${seed}` });
  }
}

describe.each(Object.keys(OBJECTIVES))("%s", (kind) => {
  test.each(ALL_ALGORITHMS)("%s is feasible, free of repeats, and right about its value and gains", (type) =>
    forInstances(kind, sweep(40, 8), 40, async ({ instance, loaded, settings, f, label }) => {
      const { picks, gains, value } = await solve(loaded, { type, raw: true, ...settings });
      expect(isFeasible(instance, picks), label).toBe(true);
      expect(new Set(picks).size, label).toBe(picks.length);
      expect(near(value, f(picks)), label).toBe(true);
      expect(gains, label).toHaveLength(picks.length);
      const wrong = gains.filter(
        (gain, i) => gain <= 0 || !near(f(picks.slice(0, i)) + gain, f(picks.slice(0, i + 1))),
      );
      expect(wrong, label).toEqual([]);
    }),
  );

  test.each([
    ["ordered-blocks", "within 1 − ε of the best", (epsilon) => 1 - epsilon],
    ["lazy-greedy", "the best", () => 1],
  ])("each pick of %s is %s allowed gain, and it ends only when none is left", (type, _, share) =>
    forInstances(kind, sweep(24, 8), 24, async ({ instance, loaded, settings, f, label }) => {
      const { picks, gains } = await solve(loaded, { type, raw: true, ...settings });
      for (let i = 0; i <= picks.length; i++) {
        const before = picks.slice(0, i);
        const best = Math.max(
          0,
          ...allowedRows(instance, before).map((row) => f([...before, row]) - f(before)),
        );
        expect((gains[i] ?? 0) + 1e-9, `${label}, pick ${i}`).toBeGreaterThanOrEqual(
          share(settings.epsilon) * best,
        );
      }
    }),
  );
});

describe.each(Object.keys(MONOTONE))("%s", (kind) => {
  test("the stated guarantees hold against brute force, block-greedy's on the mean over seeds", () =>
    forInstances(kind, sweep(30, 4), 10, async ({ instance, loaded, settings, label }) => {
      const best = optimum(instance) * (1 - 1e-9);
      const { p } = loaded.constraints;
      const { epsilon } = settings;
      for (const [type, ratio] of [
        ["ordered-blocks", (1 - epsilon) / (p + 1)],
        ["lazy-greedy", 1 / (p + 1)],
      ]) {
        const { value, guarantee } = await solve(loaded, { type, ...settings });
        expect(guarantee, label).toMatchObject({ ratio, holds: "always", p });
        expect(value, label).toBeGreaterThanOrEqual(ratio * best);
      }
      const runs = [];
      for (let seed = 0; seed < 20; seed++) runs.push(await solve(loaded, { type: "block-greedy", seed }));
      // Theorem 1.5's ratio, which is above the one that a result states.
      const theorem = 0.9 / (p + 1);
      expect(runs[0].guarantee, label).toMatchObject({ holds: "in expectation", p });
      expect(runs[0].guarantee.ratio, label).toBeLessThanOrEqual(theorem);
      expect(sum(runs.map((run) => run.value)) / runs.length, label).toBeGreaterThanOrEqual(theorem * best);
    }));
});

test.each([
  ...[...ALL_ALGORITHMS, "subsampled", "amplified"].map((type) => [type, "geo with neighbors"]),
  ["amplified", "cut"],
  ["subsampled", "module that is not monotone"],
])("%s on %s is pure, and can be stored and restored between any two rounds", (type, kind) =>
  forInstances(
    kind,
    sweep(6, 3),
    kind.includes("module") ? 30 : 120,
    async ({ instance, loaded, settings: given }) => {
      const settings = { ...given, ...(type === "amplified" && { steps: 3 }) };
      const { algorithm, setting } = algorithmFor(
        withAlgorithm(loaded, { type, ...settings }),
        loaded.constraints,
      );
      let stored = encode(algorithm.start(setting));
      let rounds = 0;
      for (; ; rounds++) {
        const state = decode(stored.slice());
        const round = algorithm.plan(state, setting);
        if ("reason" in round) break;
        const { answers } = await (await batchOracleOf(loaded)).ask(decode(encode(round)));
        const next = algorithm.reduce(state, answers, setting).state;
        expect(Buffer.compare(encode(state), stored)).toBe(0);
        expect(isFeasible(instance, [...next.picks])).toBe(true);
        stored = encode(next);
      }
      const unbroken = await solve(loaded, { type, ...settings });
      expect({ picks: [...decode(stored).picks], rounds }).toEqual({
        picks: unbroken.picks,
        rounds: unbroken.rounds,
      });
    },
  ),
);

test("lazy-greedy gives ties to the earliest row, and takes one round a pick", async () => {
  const loaded = await load(covering(["a", "b c", "d e", "c b", "f", "g"], atMost(4)));
  expect(await solve(loaded, { type: "lazy-greedy" })).toMatchObject({ picks: [1, 2, 0, 4], rounds: 4 });
});

test.each(["ordered-blocks", "block-greedy"])("%s breaks ties by the seed", async (type) => {
  const loaded = await load(covering(range(200).map(String), atMost(20)));
  const picksWith = async (seed) => (await solve(loaded, { type, seed })).picks.join();
  const selections = [
    await picksWith(1),
    await picksWith(2),
    await picksWith(2 ** 32 + 1),
    await picksWith(1),
  ];
  expect(new Set(selections).size).toBe(3);
  expect(selections[3]).toBe(selections[0]);
});

test("ordered-blocks does not walk down stale gains level by level", async () => {
  const items = range(300).map(String);
  const nested = range(300).map((row) => items.slice(0, row + 1).join(" "));
  const { picks, rounds } = await solve(await load(covering(nested)), { type: "ordered-blocks" });
  expect(picks).toEqual([299]);
  expect(rounds).toBeLessThanOrEqual(5);
});

test("two quotas on one column are one matroid, and the tighter one holds", async () => {
  const quotas = [2, 1, 3].map((max) => ({ type: "partition", by: "half", max }));
  const { picks, guarantee } = await solve(await load(covering(["a", "b", "c", "d"], quotas)), {
    type: "lazy-greedy",
  });
  expect({ picks, p: guarantee.p }).toEqual({ picks: [0, 1], p: 1 });
});
