/** Decides whether a run bounds the best possible value, and with how many dual steps. */

import type { Job } from "../../job/schema.ts";
import { dualStepSeconds } from "../../objectives/facility-location/bound.ts";
import { isMonotone, singlesOf, traitsOf } from "../../objectives/index.ts";
import { needsCertify } from "../../oracles/shards/size.ts";
import { sum } from "../../shared/arrays.ts";
import { formatSeconds } from "../../shared/wording.ts";
import { clamp } from "../../similarity/pass-sizes.ts";
import type { Space } from "../../similarity/passes/space.ts";
import { isSearchOnly, type PreparedPart } from "../rounds/prepared-parts.ts";

const DEFAULT_STEPS = 100;
/**
 * To prove its picks optimal, a small job with `effort: best` takes up to this many steps, which read so many entries
 * in all.
 */
const [MAX_PROOF_STEPS, PROOF_ENTRIES] = [500, 2 ** 27];
/**
 * What `certify: true` spends on passes over all pairs, in seconds of one core by the cost model: on a first bound, and on
 * the dual steps that tighten it.
 */
const [MAX_FIRST_SECONDS, MAX_STEP_SECONDS] = [240, 60];

const certifyOf = ({ certify, effort }: Job): Job["certify"] => certify ?? effort === "best";

/** The most dual steps that a job asks for. */
export function dualStepsOf(job: Job): number {
  const { objective } = job;
  const certify = certifyOf(job);
  if (!isMonotone(objective) || !singlesOf(objective).some((spec) => traitsOf(spec).dualBound)) return 0;
  return certify === true ? DEFAULT_STEPS : Number(certify);
}

/** `steps` is null if there is no bound. `warning` is set if the job asks for `certify` and gets less than that. */
export function boundPlan(
  job: Job,
  parts: readonly PreparedPart[],
  picks: number,
): { steps: number | null; warning?: string } {
  const without = (steps: 0 | null, why: string): ReturnType<typeof boundPlan> => ({
    steps,
    warning: job.certify ? `certify has no effect, since ${why}.` : undefined,
  });
  const asked = dualStepsOf(job);
  const shortcuts = parts.filter(isSearchOnly);
  if (!isMonotone(job.objective))
    return without(null, "an objective that is not monotone has no upper bound");
  if (shortcuts.some(({ objective }) => !traitsOf(objective).dualBound))
    return without(null, "only facility location has a bound when all pairs do not fit in memory");
  if (asked === 0) {
    const isCostly = shortcuts.some(({ size }) => needsCertify(size));
    return without(isCostly ? null : 0, "only coverage and facility location have a dual bound");
  }
  if (shortcuts.length === 0 && job.certify === undefined) {
    const entries = sum(parts.map(({ size }) => size.entryCount));
    return { steps: clamp(PROOF_ENTRIES / entries, asked, MAX_PROOF_STEPS) };
  }
  if (shortcuts.length === 0 || certifyOf(job) !== true) return { steps: asked };

  const seconds = sum(shortcuts.map(({ space }) => dualStepSeconds(space as Space, Math.max(1, picks))));
  if (seconds <= MAX_FIRST_SECONDS) return { steps: Math.min(asked, Math.floor(MAX_STEP_SECONDS / seconds)) };
  return without(
    null,
    `a pass over all pairs would take one core about ${formatSeconds(seconds)}. To spend that, set certify to a number of steps`,
  );
}
