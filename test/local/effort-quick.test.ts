/** `effort: quick`: few rounds, and a guarantee that the run itself proves. */
import { expect, test } from "vitest";
import { siteFiles, workspace } from "../support/cli.ts";
import { CONSTRAINTS, constrainedInstance } from "../support/constraints.ts";
import { EVERY_OBJECTIVE, MONOTONE } from "../support/instances.ts";
import { near, objectiveOf, optimum, range } from "../support/naive.ts";
import { feasibleSets, isFeasible } from "../support/naive-constraints.ts";
import { atMost, covering, load, solve } from "../support/solve.ts";
import { sweep } from "../support/sweep.ts";
import { feasibleInstance, reducedProblem, runWhole } from "../support/whole-runs.ts";

const QUICK = { effort: "quick" };

test.each(Object.keys(EVERY_OBJECTIVE).map((kind, place) => [kind, place]))(
  "%s: it keeps every constraint, in at most 20 rounds",
  async (kind, place) => {
    for (const seed of range(sweep(18, 2)).map((i) => place + 5 * i)) {
      const instance = feasibleInstance(kind, seed, 10);
      const { picks, value, rounds } = await runWhole(instance, QUICK);
      expect(isFeasible(instance, picks), `seed ${seed}`).toBe(true);
      expect(near(value, objectiveOf(instance)(picks), instance.tolerance), `seed ${seed}`).toBe(true);
      expect(rounds, `seed ${seed}`).toBeLessThanOrEqual(20);
    }
  },
);

test.each(Object.entries(CONSTRAINTS))(
  "under %s, its guarantee holds however few the rounds",
  async (_, [, constraintsOf]) => {
    const kinds = Object.keys(MONOTONE).filter((kind) => !kind.includes("module"));
    let proven = 0;
    for (const seed of range(sweep(100, 10))) {
      const instance = constrainedInstance(constraintsOf, kinds[seed % kinds.length], seed, 10);
      if (feasibleSets(instance).length === 0) continue;
      const { value, guarantee } = await solve(await load({ ...instance, ...QUICK }), {
        rounds: 2 + (seed % 3),
      });
      expect(value, `seed ${seed}`).toBeGreaterThanOrEqual(
        (guarantee?.ratio ?? 0) * optimum(instance) - 1e-9,
      );
      proven += Number(guarantee !== null);
    }
    expect(proven).toBeGreaterThan(0);
  },
);

test("the guarantee is lower after a run that had to take poor rows", async () => {
  // In one block, the second row looks as good as the third until it is measured after the first.
  const instance = {
    ...covering(["a b c d e", "a b c d f", "g h i j", "g h i k", "l"], atMost(3)),
    ...QUICK,
  };
  const loaded = await load(instance);
  const [hurried, unhurried] = [await solve(loaded, { rounds: 2 }), await solve(loaded, {})];
  expect(hurried.guarantee.ratio).toBeLessThan(unhurried.guarantee.ratio);
});

test("it is close to greedy on 600 sites, and closer with more rounds", async () => {
  const valueWith = async (keys) => workspace(siteFiles(keys)).run("job.json");
  const greedy = await valueWith({ algorithm: { type: "lazy-greedy" } });
  const [few, usual] = [await valueWith({ ...QUICK, algorithm: { rounds: 4 } }), await valueWith(QUICK)];
  expect([few.rounds, few.selected.length, usual.rounds <= 20]).toEqual([4, 56, true]);
  expect(usual.value / greedy.value).toBeGreaterThan(0.99);
  expect(few.value).toBeLessThan(usual.value);
});

test("a chain, in which each row overlaps the next in order of gain, does not stall it", async () => {
  const lists = range(600).map((i) => `${i} ${i + 1}`);
  const weights = range(601).map((item) => ({ item, weight: 1 - item / 60_000 }));
  const instance = { ...covering(lists, atMost(200)), weights };
  instance.objective.weights = "weights.csv";
  expect((await runWhole(instance, QUICK)).value).toBeGreaterThan(390);
});

test("the passes of a reduced problem count among its rounds", async () => {
  const instance = { ...reducedProblem(), constraints: atMost(40) };
  const [normal, quick] = [await runWhole(instance), await runWhole(instance, QUICK)];
  expect([quick.graph.kind, quick.picks.length, quick.rounds <= 20, normal.rounds > 20]).toEqual([
    "reduced",
    40,
    true,
    true,
  ]);
  expect(quick.fit.mean / normal.fit.mean).toBeLessThan(1.05);
});

test("a stopped run resumes to the same picks", async () => {
  const work = workspace(siteFiles(QUICK));
  const whole = await work.run("job.json");
  expect(await work.run("job.json", "--max-rounds", "7")).toMatchObject({ partial: true, guarantee: null });
  expect(await work.json("resume", "out")).toMatchObject({
    selected: whole.selected,
    guarantee: whole.guarantee,
  });
});
