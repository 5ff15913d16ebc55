/** Measures the final picks: their gains, each part's value, and their fit. */

import type { Constraints } from "../../constraints/intersection/constraints.ts";
import type { Job } from "../../job/schema.ts";
import { SHORT_ERROR } from "../../objectives/facility-location/bound.ts";
import { type Figures, measureFigures } from "../../objectives/facility-location/figures.ts";
import { traitsOf } from "../../objectives/index.ts";
import type { Size } from "../../oracles/shards/size.ts";
import { sum } from "../../shared/arrays.ts";
import type { TaskRunner } from "../../shared/tasks/task.ts";
import { addTo, newMeter, type Usage } from "../../shared/usage.ts";
import { formatNumber } from "../../shared/wording.ts";
import type { SimilaritySpec } from "../../similarity/keys.ts";
import { passSeconds } from "../../similarity/pass-sizes.ts";
import { SENT_NUMBERS, type Space, widthOf } from "../../similarity/passes/space.ts";
import { sizeOfSet } from "../../similarity/passes/terms.ts";
import { DEFAULT_SIZES } from "../executors/lambda-limits.ts";
import type { BatchOracle } from "../rounds/batch-oracle.ts";
import { type PreparedPart, withoutPassed } from "../rounds/prepared-parts.ts";
import { isPassed, trueGains, trueValue } from "../rounds/true-gains.ts";
import { fitOf, fitWarning, randomSetCount, randomSets } from "./fit.ts";
import type { Result } from "./result.ts";

export interface Scores extends Pick<Result, "value" | "gains" | "parts" | "fit" | "spread"> {
  /** What a pass found for the first facility location part. */
  figures?: Figures;
}

/** Whether the job seeks the best mean fit. Other parts of the value, a query and a radius draw the picks elsewhere. */
function isAimedAtFit({ objective }: Job): boolean {
  if (objective.type === "mixture" || !traitsOf(objective).representsRows) return false;
  const { query, avoid, relevance, radius } = objective as SimilaritySpec;
  return !(query ?? avoid ?? relevance ?? radius);
}

/**
 * The mean value of random sets of the selection's size. Undefined where the fit already compares the picks with such
 * sets. It draws only one set if that takes a pass over all rows, or calls to the user's constraint.
 */
export async function randomValueOf(
  job: Job,
  constraints: Constraints,
  picks: Uint32Array,
  { fit, spread }: Scores,
  { batchOracle, runner }: { batchOracle: BatchOracle; runner: TaskRunner },
): Promise<number | undefined> {
  const chosen = picks.length - constraints.included.length;
  const isCompared = fit && (isAimedAtFit(job) || (fit.within && job.objective.type !== "mixture"));
  if (chosen === 0 || spread || isCompared) return undefined;
  const isCostly = batchOracle.parts.some(isPassed) || job.constraints.some(({ type }) => type === "module");
  const sets = randomSets(constraints, chosen, job.algorithm.seed, isCostly ? 1 : undefined);
  let total = 0;
  for (const set of sets) total += await trueValue(set, batchOracle, runner);
  return total / sets.length;
}

/** `picks` has the included rows first. */
export async function scoresOf(
  job: Job,
  constraints: Constraints,
  picks: Uint32Array,
  batchOracle: BatchOracle,
  runner: TaskRunner,
): Promise<Scores> {
  const facility = batchOracle.parts.find(({ objective }) => traitsOf(objective).representsRows);
  const represented = facility?.space ? await representing(job, facility, constraints, picks, runner) : {};
  const byPasses = new Map<PreparedPart, Float64Array>();
  if (facility && isPassed(facility) && represented.figures?.gains)
    byPasses.set(facility, represented.figures.gains);
  // The gains that an algorithm saw are only lower bounds, so measure them again from the empty set.
  const { gains, value } = await trueGains(picks, batchOracle, runner, byPasses);
  if (job.objective.type !== "mixture") return { ...represented, gains, value };

  const parts = [];
  for (const part of batchOracle.parts) {
    const own = await batchOracle.only(withoutPassed([{ ...part, weight: 1 }], isPassed)).valueAt(picks);
    parts.push({
      type: part.objective.type,
      weight: part.weight,
      value: own + sum([...(byPasses.get(part) ?? [])]),
    });
  }
  return { ...represented, gains, value, parts };
}

async function representing(
  job: Job,
  part: PreparedPart,
  constraints: Constraints,
  picks: Uint32Array,
  runner: TaskRunner,
): Promise<Pick<Scores, "figures" | "fit">> {
  const [spec, space] = [part.objective as SimilaritySpec, part.space as Space];
  const random = await runner.once(async () =>
    randomSets(constraints, picks.length - constraints.included.length, job.algorithm.seed),
  );
  const gains = isPassed(part) || (space.constant !== undefined && part.size.graph?.neighbors === null);
  const figures = await measureFigures(
    space,
    [picks, ...random],
    { gains, eachTerm: Boolean(spec.representatives), curve: true },
    runner,
  );
  const aimsAtFit = isAimedAtFit(job);
  const isTotalDistance = gains && aimsAtFit && !spec.owned && space.constant !== undefined;
  const found = picks.length > 0 ? fitOf(spec, space, figures.nearness) : undefined;
  const fit = found && isTotalDistance ? { ...found, constant: space.constant } : found;
  const warning = fit && aimsAtFit && fitWarning(fit, spec);
  if (warning) runner.warn(warning);
  if (spec.distances && fit && fit.worst >= (space.constant as number))
    runner.warn(
      `${spec.matrix}: some rows have no distance to any pick. The fit counts each as ${formatNumber(fit.worst)} away.`,
    );
  return { figures, fit };
}

/**
 * Widens a bound from 16-bit shards for a value that a pass has measured more precisely. If the value is a constant less
 * the total distance, it also restates the bound as a distance.
 */
export function boundBeside(
  bound: number | null,
  { value, fit, figures }: Scores,
  { graph }: Size,
): Pick<Result, "upperBound" | "fit"> {
  if (bound === null || !figures?.gains) return { upperBound: bound, fit };
  const { weight } = figures.nearness[0];
  const upperBound = Math.max(
    value,
    bound + (graph?.kind === "dense" && graph.bits ? SHORT_ERROR * weight : 0),
  );
  if (fit?.constant === undefined) return { upperBound, fit };
  return {
    upperBound,
    fit: { ...fit, leastMean: Math.max(0, Math.min(fit.mean, fit.constant - upperBound / weight)) },
  };
}

/** About what the passes of `scoresOf` use on AWS, so that --max-cost can keep it back. */
export function scoringUsage(parts: readonly PreparedPart[], picks: number): Partial<Usage> {
  const usage = newMeter();
  const sets = 1 + randomSetCount(picks);
  for (const part of parts) {
    if (!part.space) continue;
    const { terms, features } = part.space;
    const chunks = features?.table.chunks.length ?? 0;
    const seconds = isPassed(part) ? passSeconds(sizeOfSet(terms), picks, widthOf(part.space)) : 0;
    const tasks = chunks + sets + terms.length;
    const isStored = sets * picks * widthOf(part.space).dimensions > SENT_NUMBERS;
    addTo(usage, {
      lambdaRequests: tasks,
      gbSeconds: (seconds * DEFAULT_SIZES.workerMb) / 1024,
      s3Gets: (chunks + terms.length) * (isStored ? 2 + sets : 1),
      s3Puts: isStored ? tasks : 0,
    });
  }
  return usage;
}
