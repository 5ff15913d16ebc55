/** Puts together the algorithm that a job asks for. */

import { maxAffordable } from "../constraints/base/budgets.ts";
import { constraintOf, kindOf } from "../constraints/index.ts";
import { type Constraints, treesWithMinimums } from "../constraints/intersection/constraints.ts";
import type { AlgorithmSpec, Job } from "../job/schema.ts";
import type { OracleCost } from "../objectives/base/objective.ts";
import {
  isCustom,
  isMonotone,
  isNonNegative,
  needsSampling,
  singlesOf,
  traitsOf,
} from "../objectives/index.ts";
import type { Algorithm, Greedy, Setting, State } from "./algorithm.ts";
import { amplified } from "./amplified.ts";
import { bestOf } from "./best-of.ts";
import { blockGreedy } from "./block-greedy.ts";
import { costBenefitGreedy } from "./cost-benefit.ts";
import { assuming, budgetGuarantee, type Guarantee } from "./guarantees.ts";
import { lazyGreedy } from "./lazy-greedy.ts";
import { orderedBlocks } from "./ordered-blocks.ts";
import { pacedBlocks } from "./paced-blocks.ts";
import { subsampled } from "./subsampled.ts";

const GREEDY = { "ordered-blocks": orderedBlocks, "block-greedy": blockGreedy, "lazy-greedy": lazyGreedy };

const COSTLIEST_FIRST: readonly OracleCost[] = ["high", "medium", "low"];
const DEFAULT_SAMPLES = 16;
const MAX_DEFAULT_STEPS = 100;
/** The rounds of `effort: quick`, and the fewest that a run of greedy keeps when other work takes some of them. */
const [QUICK_ROUNDS, MIN_QUICK_ROUNDS] = [20, 6];

type Entrant = "plain" | "subsampled" | "amplified" | "per cost" | "per cost and place";

/** The number of steps ℓ for `amplified`. */
export const stepsOf = ({ steps, epsilon }: AlgorithmSpec): number =>
  steps ?? Math.min(MAX_DEFAULT_STEPS, Math.ceil(1 / epsilon));

export const quickRoundsOf = ({ rounds }: AlgorithmSpec): number => rounds ?? QUICK_ROUNDS;

export const samplesOf = ({ samples }: AlgorithmSpec): number => samples ?? DEFAULT_SAMPLES;

/** The greedy algorithm that all of the job's runs are built on. */
export function greedyOf({ type, base = "ordered-blocks" }: AlgorithmSpec): keyof typeof GREEDY {
  return type === "subsampled" || type === "amplified" ? base : type;
}

/** Whether a single budget is the only constraint that can refuse a row. */
const isBudgetAlone = ({ budgets, list, limit }: Constraints): boolean =>
  budgets.length === 1 && list.length === 0 && (limit ?? Infinity) >= maxAffordable(budgets[0]);

/**
 * The algorithms to run and compare. One that is designed for the worst case often does worse than plain greedy on real
 * data, so plain greedy runs too. Without the compiled constraints, as in a dry run, it judges by the job's keys.
 */
export function entrantsOf(
  { algorithm: { type, raw }, objective, effort, constraints: specs }: Job,
  constraints?: Constraints,
): Entrant[] {
  if (raw) return [type === "subsampled" || type === "amplified" ? type : "plain"];
  const hasBudget = constraints
    ? constraints.budgets.length > 0
    : specs.some((spec) => constraintOf(spec).family === "budget");
  const isAlone = constraints ? isBudgetAlone(constraints) : specs.length === 1;
  const plain: Entrant[] = !hasBudget
    ? ["plain"]
    : isAlone
      ? ["plain", "per cost"]
      : ["plain", "per cost", "per cost and place"];
  if (type === "lazy-greedy" || type === "block-greedy" || effort === "quick") return plain;
  const entrants: Entrant[] =
    type === "subsampled" || !isMonotone(objective) ? [...plain, "subsampled"] : plain;
  return type === "amplified" ? [...entrants, type] : entrants;
}

/**
 * Shares the rounds of `effort: quick` among the runs of greedy. Meeting minimums and comparing the sets take some too.
 */
function roundsOfEachRun(job: Job, constraints: Constraints, passes: number): number {
  const [all, runs] = [quickRoundsOf(job.algorithm), entrantsOf(job, constraints).length];
  const each = Math.floor((all - passes - Number(runs > 1)) / runs);
  const forMinimums = Number(treesWithMinimums(constraints).length > 0);
  return Math.max(each - forMinimums, Math.min(all, MIN_QUICK_ROUNDS));
}

/** `passes` is the number of rounds that the run spends outside the algorithm. */
export function algorithmFor(
  job: Job,
  constraints: Constraints,
  passes = 0,
): { algorithm: Algorithm; setting: Setting } {
  const { algorithm: spec, objective } = job;
  const base: Greedy =
    job.effort === "quick" ? pacedBlocks(roundsOfEachRun(job, constraints, passes)) : GREEDY[greedyOf(spec)];
  const all: Record<Entrant, Algorithm> = {
    plain: base,
    subsampled: subsampled(base),
    amplified: amplified(base, stepsOf(spec)),
    "per cost": costBenefitGreedy(base, 1),
    "per cost and place": costBenefitGreedy(base, 0.5),
  };
  const names = entrantsOf(job, constraints);
  const isAlone = names.length === 1 && treesWithMinimums(constraints).length === 0;
  const traits = singlesOf(objective).map(traitsOf);
  return {
    algorithm: isAlone
      ? all[names[0]]
      : bestOf(
          names.map((name) => [name, all[name]]),
          spec.raw ?? false,
        ),
    setting: {
      constraints,
      epsilon: spec.epsilon,
      seed: spec.seed,
      monotone: isMonotone(objective),
      ...(needsSampling(objective) && { samples: samplesOf(spec) }),
      oracleCost: COSTLIEST_FIRST.find((cost) => traits.some(({ oracleCost }) => oracleCost === cost)),
      flatGains: traits.some(({ flatGains }) => flatGains),
    },
  };
}

/** What is proven of a finished run's set, and of its fractional solution. */
export function guaranteesOf(
  job: Job,
  constraints: Constraints,
  state: State,
): Record<"set" | "fractional", Guarantee | null> {
  const { algorithm, setting } = algorithmFor(job, constraints);
  const proven = (guarantee: Guarantee | null = null): Guarantee | null =>
    isNonNegative(job.objective) ? assuming(guarantee, ...assumptionsOf(job, constraints)) : null;
  if (constraints.budgets.length === 0)
    return {
      set: proven(algorithm.guarantee(state, setting)),
      fractional: proven(state.fractional?.guarantee),
    };
  // The proofs above assume matroids, so they do not hold under a budget.
  const holds =
    setting.monotone && isBudgetAlone(constraints) && !job.algorithm.raw && job.effort !== "quick";
  const strength = GREEDY[greedyOf(job.algorithm)].strength(setting.epsilon);
  return { set: holds ? proven(budgetGuarantee(strength)) : null, fractional: null };
}

/** The conditions that the guarantees and the upper bound assume of this job, and that the run does not check. */
export function assumptionsOf({ objective }: Job, { list }: Constraints): string[] {
  const singles = singlesOf(objective);
  const assumptions = [
    singles.some(isCustom) &&
      `the objective is submodular, ${isMonotone(objective) ? "monotone " : ""}and never negative`,
    ...singles.map((single) => traitsOf(single).assumes),
    ...list.map((matroid) => kindOf(matroid).unproven?.assumption),
  ];
  return [...new Set(assumptions)].filter((assumption) => typeof assumption === "string");
}
