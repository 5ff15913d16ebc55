/** Puts together the algorithm that a job asks for. */
import { type Rules, treesWithMinimums } from "../../shared/constraints/rules.ts";

import { isMonotone, isOwn } from "../../shared/job/objectives.ts";
import type { AlgorithmSpec, Job } from "../../shared/job.ts";
import type { Algorithm, Setting } from "./algorithm.ts";
import { amplified } from "./amplified.ts";
import { bestOf } from "./best-of.ts";
import { blockGreedy } from "./block-greedy.ts";
import { assuming, type Guarantee } from "./guarantees.ts";
import { lazyGreedy } from "./lazy-greedy.ts";
import { orderedBlocks } from "./ordered-blocks.ts";
import { subsampled } from "./subsampled.ts";

const GREEDY = { "ordered-blocks": orderedBlocks, "block-greedy": blockGreedy, "lazy-greedy": lazyGreedy };
const USUAL_SAMPLES = 16;
const MOST_USUAL_STEPS = 100;

type Entrant = "plain" | "subsampled" | "amplified";

/** ℓ */
export const stepsOf = ({ steps, epsilon }: AlgorithmSpec): number =>
  steps ?? Math.min(MOST_USUAL_STEPS, Math.ceil(1 / epsilon));

export const samplesOf = ({ samples }: AlgorithmSpec): number => samples ?? USUAL_SAMPLES;

/** The kind of greedy that every run in the job is. */
export function greedyOf({ type, base = "ordered-blocks" }: AlgorithmSpec): keyof typeof GREEDY {
  return type === "subsampled" || type === "amplified" ? base : type;
}

/** An algorithm that is built for the worst case often trails plain greedy on real data, so that runs too. */
export function entrantsOf({ algorithm: { type, raw }, objective }: Job): Entrant[] {
  if (raw) return [type === "subsampled" || type === "amplified" ? type : "plain"];
  if (type === "lazy-greedy" || type === "block-greedy") return ["plain"];
  const usual: Entrant[] =
    type === "subsampled" || !isMonotone(objective) ? ["plain", "subsampled"] : ["plain"];
  return type === "amplified" ? [...usual, type] : usual;
}

export function algorithmFor(job: Job, rules: Rules): { algorithm: Algorithm; setting: Setting } {
  const { algorithm: spec, objective } = job;
  const base = GREEDY[greedyOf(spec)];
  const all = { plain: base, subsampled: subsampled(base), amplified: amplified(base, stepsOf(spec)) };
  const names = entrantsOf(job);
  const isAlone = names.length === 1 && treesWithMinimums(rules).length === 0;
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
      ...(isOwn(objective) && { own: { samples: samplesOf(spec) } }),
    },
  };
}

/** Adds what every proof takes on trust from this job. */
export function onTrust(guarantee: Guarantee | null, { own, monotone, rules }: Setting): Guarantee | null {
  const has = (type: string): boolean => rules.list.some((rule) => rule.type === type);
  return assuming(
    guarantee,
    Boolean(own) && `the objective is submodular, ${monotone ? "monotone " : ""}and never negative`,
    has("module") && "each module rule is a matroid",
    has("linear") && "the tolerance tells dependent vectors from independent ones",
  );
}
