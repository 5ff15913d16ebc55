/** Every objective under every kind of constraint, with budgets and lists among them, against brute force. */
import { describe, expect, test } from "vitest";
import { InputError } from "../../src/shared/errors.ts";
import { workspace } from "../support/cli.ts";
import { CONSTRAINTS, constrainedInstance, withBudgetsAndLists } from "../support/constraints.ts";
import { exampleJob } from "../support/examples.ts";
import { EVERY_MONOTONE, EVERY_OBJECTIVE, randomInstance } from "../support/instances.ts";
import { near, objectiveOf, range, sum } from "../support/naive.ts";
import { feasibleSets, isFeasible } from "../support/naive-constraints.ts";
import { atMost, covering, load, solve } from "../support/solve.ts";
import { sweep } from "../support/sweep.ts";

const KINDS = [...Object.values(CONSTRAINTS).map(([, constraintsOf]) => constraintsOf), () => []];
const ALGORITHMS = [
  {},
  { type: "lazy-greedy" },
  { type: "amplified", steps: 3, samples: 4 },
  { type: "block-greedy" },
  {},
];
const INSTANCES = sweep(60, 12);

test.each(Object.keys(EVERY_OBJECTIVE).map((kind, place) => [kind, place]))(
  `%s: on ${INSTANCES} instances or more the set is feasible, and neither the bound nor a guarantee claims too much`,
  async (kind, place) => {
    // It goes on until it has met each of these.
    const seen = { minimums: 0, include: 0, budgets: 0 };
    for (
      let seed = 1000 * place, count = 0;
      count < INSTANCES || Math.min(...Object.values(seen)) < sweep(3, 1);
      seed++
    ) {
      const label = `seed ${seed}`;
      const constrained = constrainedInstance(KINDS[seed % KINDS.length], kind, seed, 8);
      const instance = { ...withBudgetsAndLists(constrained, seed), certify: seed % 4 === 0 ? 0 : 12 };
      const sets = feasibleSets(instance);
      if (sets.length === 0) {
        await expect(load(instance), label).rejects.toThrow(InputError);
        continue;
      }
      count++;
      const f = objectiveOf(instance);
      const best = Math.max(...sets.map(f));
      const result = await solve(await load(instance, 1 + (seed % 3)), {
        ...ALGORITHMS[seed % ALGORITHMS.length],
        seed,
      });
      const { picks, value, upperBound, guarantee } = result;
      expect(isFeasible(instance, picks) && new Set(picks).size === picks.length, label).toBe(true);
      expect(picks.slice(0, instance.include?.length ?? 0), label).toEqual(instance.include ?? []);
      expect(near(value, f(picks), instance.tolerance), label).toBe(true);
      // The naive similarities have 64 bits where the kernels' have 32.
      const least = best - (instance.tolerance ?? 0) * Math.max(1, best) - 1e-13;
      if (kind in EVERY_MONOTONE) expect(upperBound, label).toBeGreaterThanOrEqual(Math.max(value, least));
      else expect(upperBound, label).toBeNull();
      if (guarantee?.holds === "always") expect(value, label).toBeGreaterThanOrEqual(guarantee.ratio * least);
      seen.minimums += instance.constraints.some(({ min }) => min);
      seen.include += "include" in instance;
      seen.budgets += "budgets" in result;
    }
  },
);

test("one round's bound is the value plus the heaviest allowed set of gains", async () => {
  for (let seed = 0; seed < sweep(60, 24); seed++) {
    const constraintsOf = CONSTRAINTS[["nested quotas", "minimums", "graphic", "linear"][seed % 4]][1];
    const instance = constrainedInstance(
      constraintsOf,
      seed % 3 ? "weighted coverage" : "dense euclidean",
      seed,
      9,
    );
    const sets = feasibleSets(instance);
    if (sets.length === 0) continue;
    const f = objectiveOf(instance);
    const { picks, value, upperBound, bounding } = await solve(await load(instance));
    const heaviest = Math.max(...sets.map((set) => sum(set.map((row) => f([...picks, row]) - value))));
    expect(near(upperBound, value + heaviest), `seed ${seed}`).toBe(true);
    expect(bounding).toMatchObject({ rounds: 1, queries: 9 });
  }
});

test("under a budget alone, it is that of filling the budget with parts of rows", async () => {
  const rows = [
    [6, 2],
    [5, 2],
    [4, 2],
    [0, 0.5],
    [100, 6],
  ].map(([q, price]) => ({ q, price }));
  const constraints = [{ type: "budget", cost: "price", max: 5 }];
  const { value, upperBound } = await solve(
    await load({ rows, objective: { type: "score", column: "q" }, constraints }),
  );
  expect([value, upperBound]).toEqual([11, expect.closeTo(13, 6)]);
});

test("a score under one matroid is shown to be the best possible", async () => {
  const instance = {
    ...randomInstance("score", 5, 40),
    constraints: [...atMost(5), { type: "partition", by: "a", max: 2 }],
  };
  const { value, upperBound } = await solve(await load(instance));
  expect(upperBound).toBeCloseTo(value, 6);
});

describe("certify", () => {
  test.each(["digits", "zipcodes"])(
    "%s: it reaches 93%, leaves the selection alone, and is logged apart",
    async (name) => {
      const work = workspace({
        "plain.json": exampleJob(name),
        "job.json": exampleJob(name, { certify: true }),
      });
      const plain = await work.run("plain.json");
      const { stdout } = await work.blockpick("run", "job.json", "--out", "out");
      const result = JSON.parse(work.read("out/result.json"));
      const { value, upperBound, bounding } = result;
      expect(result).toMatchObject({
        selected: plain.selected,
        rounds: plain.rounds,
        queries: plain.queries,
      });
      expect(upperBound).toBeLessThan(plain.upperBound);
      expect(value / upperBound).toBeGreaterThanOrEqual(0.93);

      const lines = work.log().filter(({ kind }) => kind === "bound");
      expect(lines.filter((line) => "round" in line)).toEqual([]);
      expect(bounding).toMatchObject({ rounds: lines.length, time: sum(lines.map(({ time }) => time)) });
      expect([lines[0].upperBound, lines.at(-1).upperBound]).toEqual([plain.upperBound, upperBound]);
      const claim = `at least ${Math.floor((1000 * value) / upperBound) / 10}% of the best possible`;
      expect(stdout).toContain(claim);
      expect(work.read("out/report.html")).toContain(claim);
    },
  );

  test("it stops once nothing is left to prove", async () => {
    const instance = covering(
      range(6).map((i) => `i${i}`),
      atMost(3),
      { certify: true },
    );
    const { value, upperBound, bounding } = await solve(await load(instance));
    expect([value, upperBound]).toEqual([3, expect.closeTo(3, 2)]);
    expect(bounding.rounds).toBeLessThan(101);
  });

  test.each([
    ["feature-based", "only coverage and facility location have a dual bound"],
    ["cut", "not monotone has no upper bound"],
  ])("it says that it has no effect on %s", async (kind, why) => {
    const { told } = await solve(await load({ ...randomInstance(kind, 1, 10), certify: true }));
    expect(told).toEqual([expect.stringContaining(why)]);
  });

  test("a partial run has the bound of one round, and its resume that of the whole selection", async () => {
    const work = workspace({ "job.json": exampleJob("digits", { certify: 5 }) });
    const whole = await work.run("job.json");
    const partial = await work.run("job.json", "--max-rounds", "6");
    expect(partial).toMatchObject({ partial: true, rounds: 6, bounding: { rounds: 1 } });
    expect(partial.upperBound).toBeGreaterThan(whole.upperBound);
    expect((await work.json("resume", "out")).upperBound).toBe(whole.upperBound);
  });
});
