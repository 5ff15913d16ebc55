import { describe, expect, test } from "vitest";
import { swapRound } from "../../src/algorithms/swap-rounding.ts";
import { keepFeasible } from "../../src/constraints/intersection/constraints.ts";
import { draws } from "../../src/shared/random.ts";
import { CONSTRAINTS, constrainedInstance } from "../support/constraints.ts";
import { seeded } from "../support/instances.ts";
import { multilinear, objectiveOf, range, sum } from "../support/naive.ts";
import { feasibleSets } from "../support/naive-constraints.ts";
import { load, solve } from "../support/solve.ts";
import { sweep } from "../support/sweep.ts";

const SIZE = 10;
const errorOf = (probability, count) => 4.5 * Math.sqrt((probability * (1 - probability)) / count);

describe.each(Object.entries(CONSTRAINTS).filter(([, [p]]) => p === 1))("%s", (kind, [, constraintsOf]) => {
  const count = kind === "module" ? sweep(400, 100) : sweep(2000, 500);

  test("swap rounding gives an independent set, keeps each row's probability, and loses no value", async () => {
    const probabilitiesSeen = new Set();
    for (const seed of range(8)) {
      const instance = constrainedInstance(constraintsOf, "cut", seed, SIZE);
      const feasible = feasibleSets(instance);
      if (feasible.length === 0) continue;
      const { constraints } = await load(instance);
      const random = seeded(seed);
      // Some are as large as can be, and some are not.
      const sets = range(random.whole(2, 6)).map(() =>
        keepFeasible(constraints, random.shuffled(range(SIZE)).slice(0, random.whole(2, 2 * SIZE))),
      );
      const chances = range(SIZE).map((row) => [
        row,
        sets.filter((set) => set.includes(row)).length / sets.length,
      ]);
      const drawn = range(count).map((round) =>
        swapRound(sets, constraints, draws(seed, round)).sort((a, b) => a - b),
      );

      const distinct = [...new Map(drawn.map((set) => [set.join(), set])).values()];
      const isIndependent = (set) =>
        new Set(set).size === set.length && feasible.some((whole) => set.every((row) => whole.includes(row)));
      expect(
        distinct.filter((set) => !isIndependent(set)),
        `seed ${seed}`,
      ).toEqual([]);
      for (const [row, probability] of chances) {
        const share = drawn.filter((set) => set.includes(row)).length / count;
        expect(Math.abs(share - probability), `seed ${seed}, row ${row}`).toBeLessThanOrEqual(
          errorOf(probability, count),
        );
        probabilitiesSeen.add(probability);
      }
      const f = objectiveOf(instance);
      const values = drawn.map(f);
      const slack = errorOf(0.5, count) * (Math.max(...values) - Math.min(...values));
      expect(sum(values) / count + slack + 1e-9, `seed ${seed}`).toBeGreaterThanOrEqual(
        multilinear(f, chances),
      );
    }
    expect(probabilitiesSeen.size).toBeGreaterThan(4);
  });
});

test.each(["dense cosine", "cut"])(
  "amplified picks each row with the probability that it reports, for %s",
  async (objective) => {
    const loaded = await load(constrainedInstance(CONSTRAINTS.graphic[1], objective, 3, SIZE));
    const count = sweep(600, 200);
    const [picked, expected] = [range(SIZE).fill(0), range(SIZE).fill(0)];
    for (const seed of range(count)) {
      const { picks, fractional } = await solve(loaded, { type: "amplified", steps: 4, raw: true, seed });
      for (const row of picks) picked[row] += 1 / count;
      for (const [place, id] of fractional.ids.entries()) expected[id] += fractional.chances[place] / count;
    }
    expect(expected.filter((probability) => probability > 0.1 && probability < 0.9).length).toBeGreaterThan(
      1,
    );
    expect(range(SIZE).filter((row) => Math.abs(picked[row] - expected[row]) > errorOf(0.5, count))).toEqual(
      [],
    );
  },
);
