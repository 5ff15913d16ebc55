/** Cases that plain greedy gets wrong, and the choice between the sets that a run has seen. */
import { expect, test } from "vitest";
import { CONSTRAINTS, constrainedInstance } from "../support/constraints.ts";
import { modulePath } from "../support/instances.ts";
import { allowedRows, near, objectiveOf, range, sum } from "../support/naive.ts";
import { feasibleSets, isFeasible } from "../support/naive-constraints.ts";
import { atMost, BLOCK_ALGORITHMS, covering, load, solve } from "../support/solve.ts";
import { sweep } from "../support/sweep.ts";

/** Greedy takes a for its private item, which bars b and leaves c nothing. The best is b and c, worth 2. */
const trap = covering([], [{ type: "partition", by: "group", max: 1 }], {
  rows: range(200).flatMap((i) => [
    { items: `x${i} private${i}`, group: `ab${i}` },
    { items: `y${i}`, group: `ab${i}` },
    { items: `x${i}`, group: `c${i}` },
  ]),
  weights: range(200).map((i) => ({ item: `private${i}`, weight: 0.01 })),
  objective: { type: "coverage", items: "items", weights: "weights.csv" },
});

test("lazy greedy gets half the optimum of the trap", async () => {
  expect((await solve(await load(trap), { type: "lazy-greedy" })).value).toBeCloseTo(202);
});

test.each(BLOCK_ALGORITHMS)(
  "amplified on %s gets 80% of it, with no other set to fall back on",
  async (base) => {
    const loaded = await load(trap);
    for (const seed of range(sweep(3, 1))) {
      const { value, picks, compared } = await solve(loaded, { type: "amplified", base, seed, raw: true });
      expect([isFeasible(trap, picks), compared]).toEqual([true, undefined]);
      expect(value, `seed ${seed}`).toBeGreaterThanOrEqual(0.8 * 400);
    }
  },
);

test("where one pick spoils all the others, the default is saved by subsampled", async () => {
  // Row 0 is worth most alone, but every other row is worth something only without it.
  const arrows = [[0, 21, 1.5], ...range(20).map((i) => [i + 1, 0, 1])];
  const objective = { type: "module", path: modulePath("arrows"), options: { arrows } };
  const loaded = await load(covering(range(22), [], { objective }));
  expect(await solve(loaded, { raw: true })).toMatchObject({ picks: [0], value: 1.5, guarantee: null });
  const values = [];
  for (const seed of range(sweep(40, 12))) values.push((await solve(loaded, { seed })).value);
  expect(Math.min(...values)).toBeGreaterThanOrEqual(1.5);
  expect(sum(values) / values.length).toBeGreaterThan(8);
});

test.each([
  ["ordered-blocks", "cut", ["subsampled"]],
  ["subsampled", "weighted coverage", ["subsampled"]],
  ["amplified", "weighted coverage", ["amplified"]],
  ["amplified", "cut", ["subsampled", "amplified"]],
])(
  "%s on %s is at least as good as each of its runs alone, and leaves no gain untaken",
  async (type, objective, others) => {
    const winners = new Set();
    for (const [kind, [, constraintsOf]] of Object.entries(CONSTRAINTS)) {
      for (const seed of range(kind === "module" ? sweep(2, 1) : sweep(12, objective === "cut" ? 3 : 8))) {
        const label = `${kind}, seed ${seed}`;
        const instance = constrainedInstance(constraintsOf, objective, seed, 9);
        if (feasibleSets(instance).length === 0) continue;
        const loaded = await load(instance);
        const f = objectiveOf(instance);
        const { picks, value, guarantee, compared } = await solve(loaded, { type, seed });
        expect(isFeasible(instance, picks) && near(value, f(picks)), label).toBe(true);
        expect(
          allowedRows(instance, picks).filter((row) => f([...picks, row]) > value + 1e-9),
          label,
        ).toEqual([]);
        const ratios = [];
        for (const alone of ["ordered-blocks", ...others]) {
          const run = await solve(loaded, { type: alone, seed, raw: true });
          expect(value + 1e-9, `${label}, ${alone}`).toBeGreaterThanOrEqual(run.value);
          ratios.push(run.guarantee?.ratio ?? 0);
        }
        expect(guarantee?.ratio ?? 0, label).toBe(Math.max(...ratios));
        winners.add(compared.find(({ chosen }) => chosen).name);
      }
    }
    expect(winners.size).toBeGreaterThan(1);
  },
);

test("the ratios that results state are the paper's, less ε", async () => {
  const ratioOf = async (objective, type, kind = "graphic") => {
    const loaded = await load(constrainedInstance(CONSTRAINTS[kind][1], objective, 0, 12));
    const { guarantee, fractional } = await solve(loaded, { type, raw: true, epsilon: 0.01 });
    return [guarantee?.ratio, fractional?.guarantee.ratio];
  };
  const about = (ratio) => expect.toSatisfy((stated) => stated <= ratio && stated > ratio - 0.01);
  expect(await ratioOf("coverage", "amplified")).toEqual(Array(2).fill(about(1 - 1 / Math.E)));
  expect(await ratioOf("cut", "amplified")).toEqual(Array(2).fill(about(1 / Math.E)));
  expect(await ratioOf("cut", "subsampled")).toEqual([about(3 - 2 * Math.SQRT2), undefined]);
  expect(await ratioOf("cut", "subsampled", "matching")).toEqual([about(5 - 2 * Math.sqrt(6)), undefined]);
  expect(await ratioOf("coverage", "amplified", "matching")).toEqual([
    undefined,
    about(1 - Math.exp(-1 / 2)),
  ]);
  // Less than Theorem 1.6 says. docs/proofs.md gives the reason.
  expect(await ratioOf("cut", "amplified", "matching")).toEqual([
    undefined,
    about(Math.exp(-1 / 2) - Math.exp(-1)),
  ]);
});

test.each(["subsampled", "amplified"])(
  "%s with nothing to pick takes at most a round to say so",
  async (type) => {
    const { picks, rounds, value } = await solve(await load(covering(["a"], atMost(0))), { type });
    expect([picks, value]).toEqual([[], 0]);
    expect(rounds).toBeLessThanOrEqual(1);
  },
);
