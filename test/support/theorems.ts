/** Section 1 of the paper, against brute force. Every algorithm is raw, so no choice of a better set hides a fault. */
import { describe, expect, test } from "vitest";
import { CONSTRAINTS, constrainedInstance } from "./constraints.ts";
import { multilinear, near, objectiveOf, range, sum } from "./naive.ts";
import { feasibleSets, isFeasible } from "./naive-constraints.ts";
import { load, solve } from "./solve.ts";
import { sweep } from "./sweep.ts";

const INSTANCES = sweep(200, 20);
const SIZE = 8;
const EPSILON = 0.1;

/** The first seeds for which some set is feasible and worth more than nothing. */
async function* instancesOf(constraintsOf, objectives) {
  for (let seed = 0, count = 0; count < INSTANCES; seed++) {
    const instance = constrainedInstance(constraintsOf, objectives[seed % objectives.length], seed, SIZE);
    const f = objectiveOf(instance);
    const best = Math.max(0, ...feasibleSets(instance).map(f));
    if (best === 0) continue;
    count++;
    yield { seed, instance, f, best, loaded: await load(instance) };
  }
}

/**
 * Each of `algorithms` is its settings, and the theorem's ratios by p for its `set` and its `fractional` solution.
 * A ratio of 0 means that the paper claims none.
 */
export function testTheorems(objectives, algorithms, kinds = Object.keys(CONSTRAINTS)) {
  describe.each(kinds)("%s", (kind) => {
    test(`on ${INSTANCES} instances, every set is feasible, and each mean ratio meets its theorem`, async () => {
      const margins = algorithms.map(() => ({ set: [], fractional: [], stated: [] }));
      for await (const { seed, instance, f, best, loaded } of instancesOf(CONSTRAINTS[kind][1], objectives)) {
        for (const [i, [settings, theorem]] of algorithms.entries()) {
          const label = `${JSON.stringify(settings)}, seed ${seed}`;
          const { picks, value, p, guarantee, fractional } = await solve(loaded, {
            ...settings,
            seed,
            epsilon: EPSILON,
            raw: true,
          });
          expect(isFeasible(instance, picks) && new Set(picks).size === picks.length, label).toBe(true);
          expect(near(value, f(picks)), label).toBe(true);
          margins[i].set.push(value / best - theorem.set(p));
          margins[i].stated.push(value / best - (guarantee?.ratio ?? 0));
          if (guarantee?.holds === "always")
            expect(value / best + 1e-9, label).toBeGreaterThanOrEqual(guarantee.ratio);
          if (!theorem.fractional) continue;

          const exact = multilinear(
            f,
            fractional.ids.map((id, place) => [Number(id), fractional.chances[place]]),
          );
          margins[i].fractional.push(exact / best - theorem.fractional(p));
          if (!fractional.exact) continue;
          expect(near(fractional.value, exact), label).toBe(true);
          if (fractional.guarantee.holds === "always")
            expect(exact / best, label).toBeGreaterThanOrEqual(fractional.guarantee.ratio);
        }
      }
      for (const i of range(algorithms.length))
        for (const [name, all] of Object.entries(margins[i]))
          expect(sum(all), `${JSON.stringify(algorithms[i][0])}: ${name}`).toBeGreaterThanOrEqual(0);
    });
  });
}

const lessEpsilon = (ratio) => (p) => ratio(p) - EPSILON;
const forOneMatroid = (fractional) => ({ fractional, set: (p) => (p === 1 ? fractional(p) : 0) });

/** Theorems 1.1 and 1.5: 1/2 and 1 − 1/e at p = 1. */
export const GREEDY = { set: (p) => (1 - EPSILON) / (p + 1) };
export const AMPLIFIED = forOneMatroid(lessEpsilon((p) => 1 - Math.exp(-1 / p)));
/** Theorems 1.3 and 1.6: 3 − 2√2 and 1/e at p = 1. */
export const SUBSAMPLED = { set: (p) => (1 - EPSILON) * (2 * p + 1 - 2 * Math.sqrt(p * (p + 1))) };
export const MEASURED = forOneMatroid((p) => ((1 - EPSILON) / p) * Math.exp(-1 / p));
