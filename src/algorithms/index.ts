/** Puts together the algorithm that a job asks for. */

import { mostAffordable } from "../constraints/base/budgets.ts";
import { type Rules, treesWithMinimums } from "../constraints/intersection/constraints.ts";
import type { AlgorithmSpec, Job } from "../job/schema.ts";
import { isMonotone, isNonNegative, isOwn, needsSampling, singlesOf } from "../objectives/traits.ts";
import type { Algorithm, Setting, State } from "./algorithm.ts";
import { amplified } from "./amplified.ts";
import { bestOf } from "./best-of.ts";
import { blockGreedy } from "./block-greedy.ts";
import { thrifty } from "./cost-benefit.ts";
import { assuming, budgetGuarantee, type Guarantee } from "./guarantees.ts";
import { lazyGreedy } from "./lazy-greedy.ts";
import { orderedBlocks } from "./ordered-blocks.ts";
import { subsampled } from "./subsampled.ts";

const GREEDY = { "ordered-blocks": orderedBlocks, "block-greedy": blockGreedy, "lazy-greedy": lazyGreedy };
/** Their gains are cheap along a line, and fall steeply. */
const STEEP = ["facility-location", "coverage", "cut"];
const USUAL_SAMPLES = 16;
const MOST_USUAL_STEPS = 100;

type Entrant = "plain" | "subsampled" | "amplified" | "per cost" | "per cost and place";

/** ℓ */
export const stepsOf = ({ steps, epsilon }: AlgorithmSpec): number =>
  steps ?? Math.min(MOST_USUAL_STEPS, Math.ceil(1 / epsilon));

export const samplesOf = ({ samples }: AlgorithmSpec): number => samples ?? USUAL_SAMPLES;

/** The kind of greedy that every run in the job is. */
export function greedyOf({ type, base = "ordered-blocks" }: AlgorithmSpec): keyof typeof GREEDY {
  return type === "subsampled" || type === "amplified" ? base : type;
}

/** Whether nothing but one budget can bar a row. */
const isBudgetAlone = ({ budgets, list, limit }: Rules): boolean =>
  budgets.length === 1 && list.length === 0 && (limit ?? Infinity) >= mostAffordable(budgets[0]);

/**
 * An algorithm that is built for the worst case often trails plain greedy on real data, so that runs too.
 * Without the rules, it goes by what the job says of them.
 */
export function entrantsOf(
  { algorithm: { type, raw }, objective, constraints }: Job,
  rules?: Rules,
): Entrant[] {
  if (raw) return [type === "subsampled" || type === "amplified" ? type : "plain"];
  const hasBudget = rules ? rules.budgets.length > 0 : constraints.some((rule) => rule.type === "budget");
  const isAlone = rules ? isBudgetAlone(rules) : constraints.length === 1;
  const plain: Entrant[] = !hasBudget
    ? ["plain"]
    : isAlone
      ? ["plain", "per cost"]
      : ["plain", "per cost", "per cost and place"];
  if (type === "lazy-greedy" || type === "block-greedy") return plain;
  const usual: Entrant[] = type === "subsampled" || !isMonotone(objective) ? [...plain, "subsampled"] : plain;
  return type === "amplified" ? [...usual, type] : usual;
}

export function algorithmFor(job: Job, rules: Rules): { algorithm: Algorithm; setting: Setting } {
  const { algorithm: spec, objective } = job;
  const base = GREEDY[greedyOf(spec)];
  const all: Record<Entrant, Algorithm> = {
    plain: base,
    subsampled: subsampled(base),
    amplified: amplified(base, stepsOf(spec)),
    "per cost": thrifty(base, 1),
    "per cost and place": thrifty(base, 0.5),
  };
  const names = entrantsOf(job, rules);
  const isAlone = names.length === 1 && treesWithMinimums(rules).length === 0;
  const types: string[] = singlesOf(objective).map(({ type }) => type);
  return {
    algorithm: isAlone
      ? all[names[0]]
      : bestOf(
          names.map((name) => [name, all[name]]),
          spec.raw ?? false,
        ),
    setting: {
      rules,
      epsilon: spec.epsilon,
      seed: spec.seed,
      monotone: isMonotone(objective),
      ...(needsSampling(objective) && { samples: samplesOf(spec) }),
      dear: types.some((type) => !STEEP.includes(type)),
      flat: singlesOf(objective).some((single) => !isOwn(single) && !STEEP.includes(single.type)),
      dearer: types.includes("log-determinant"),
    },
  };
}

/** What is proven of a finished run's set, and of its fractional solution. */
export function guaranteesOf(
  job: Job,
  rules: Rules,
  state: State,
): Record<"set" | "fractional", Guarantee | null> {
  const { algorithm, setting } = algorithmFor(job, rules);
  const proven = (guarantee: Guarantee | null = null): Guarantee | null =>
    isNonNegative(job.objective) ? assuming(guarantee, ...assumptionsOf(job, rules)) : null;
  if (rules.budgets.length === 0)
    return {
      set: proven(algorithm.guarantee(state, setting)),
      fractional: proven(state.fractional?.guarantee),
    };
  // The algorithms' own proofs need matroids.
  const holds = setting.monotone && isBudgetAlone(rules) && !job.algorithm.raw;
  const strength = GREEDY[greedyOf(job.algorithm)].strength(setting.epsilon);
  return { set: holds ? proven(budgetGuarantee(strength)) : null, fractional: null };
}

/** What every proof takes on trust from this job. */
export function assumptionsOf({ objective }: Job, { list }: Rules): string[] {
  const has = (type: string): boolean => list.some((rule) => rule.type === type);
  const singles = singlesOf(objective);
  return [
    singles.some(isOwn) &&
      `the objective is submodular, ${isMonotone(objective) ? "monotone " : ""}and never negative`,
    singles.some((single) => single.type === "log-determinant" && single.matrix) &&
      "the matrix is positive semidefinite",
    has("module") && "each module rule is a matroid",
    has("linear") && "the tolerance tells dependent vectors from independent ones",
  ].filter((assumption) => assumption !== false);
}
