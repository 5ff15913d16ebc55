/** The figures of a run of `spread`. Its rounds have measured every row already. */

import type { Guarantee } from "../../algorithms/guarantees.ts";
import type { Job } from "../../job/schema.ts";
import { measureFigures, storeTerms } from "../../objectives/facility-location/figures.ts";
import { Tally } from "../../objectives/facility-location/nearness.ts";
import { reaching } from "../../objectives/spread/block.ts";
import type { Thinned } from "../../objectives/spread/near-duplicates.ts";
import { distancesOf, leastGapOf, type PassContext } from "../../objectives/spread/passes.ts";
import type { Spec } from "../../objectives/spread/schema.ts";
import { allRows } from "../../shared/arrays.ts";
import { counted, formatNumber } from "../../shared/wording.ts";
import { findSimilarity } from "../../similarity/metrics/index.ts";
import { NONE } from "../../table/where.ts";
import { measuredWith } from "../spread/rounds.ts";
import type { SpreadState } from "../spread/state.ts";
import { fitOf, randomSets } from "./fit.ts";
import type { Scores } from "./scores.ts";

/**
 * Gonzalez's proof needs a metric, and a size limit that is reached and is the only constraint. The cosine distance is
 * half the square of a metric, so its ratio is the square.
 */
function guaranteeOf(spec: Spec, state: SpreadState, { constraints }: PassContext): Guarantee | null {
  const { list, budgets, limit, included } = constraints;
  const { picks, isExact } = state.farthest;
  const isPlain = list.length + budgets.length === 0 && picks.length - included.length === limit;
  if (!isPlain || !isExact || !state.hasEnded || state.thinned) return null;
  return { ratio: spec.similarity === "cosine" ? 1 / 4 : 1 / 2, holds: "always", p: 1 };
}

/** `picks` has the included rows first. They differ from the state's only if a cap stopped the run. */
export async function spreadScores(
  job: Job,
  picks: Uint32Array,
  state: SpreadState,
  context: PassContext,
): Promise<Scores & { guarantee: Guarantee | null }> {
  const { space, constraints, runner } = context;
  const spec = job.objective as Spec;
  const measure = async (): Promise<Thinned> => {
    const farthest = await measuredWith(picks, state.farthest, context);
    return { ...farthest, distances: distancesOf(farthest, space) };
  };
  const { gaps, places, distances } = state.thinned ?? (await measure());
  const weights = new Float64Array(picks.length);
  const tally = new Tally();
  let farRows = 0;
  const minDistance = reaching(spec.minDistance ?? Infinity, space.features.wide);
  for (let row = 0; row < places.length; row++) {
    if (picks.length > 0 && distances[row] >= minDistance) farRows++;
    if (places[row] === NONE) continue;
    weights[places[row]]++;
    tally.add(row, places[row], -distances[row], distances[row], 1);
  }
  const own = tally.nearness();

  const value = leastGapOf(gaps);
  const shown = formatNumber(spec.minDistance ?? 0);
  if (state.hasEnded && farRows > 0)
    runner.warn(
      `${counted(farRows, "row")} at ${shown} or more from every pick could not be picked under the constraints.`,
    );
  if (spec.minDistance && picks.length > 1 && value < minDistance)
    runner.warn(
      `Some picks are nearer to each other than ${shown}, because they are included or are needed for a min.`,
    );

  const guarantee = guaranteeOf(spec, state, context);
  const distance = findSimilarity(spec.similarity)?.distance;
  const unit = distance?.unit ?? (distance && spec.units ? "scaled units" : undefined);
  const chosen = picks.length - constraints.included.length;
  const random =
    !state.thinned && picks.length > 0
      ? await measureFigures(
          space,
          randomSets(constraints, chosen, job.algorithm.seed).map((set) => set.toSorted()),
          { gains: false, eachTerm: false, isBaseline: true },
          runner,
        )
      : undefined;

  const terms = spec.representatives
    ? [await storeTerms({ rows: allRows(places.length), places, distances }, runner.store)]
    : [];
  const fit = random && fitOf(spec, space, [own, ...random.nearness]);
  return {
    value,
    gains: Array.from(gaps, (gap) => (gap === Infinity ? 0 : gap)),
    guarantee,
    fit: fit && { ...fit, measure: "distance" },
    spread: {
      radius: own.worst,
      leastGap: value,

      ...(guarantee && constraints.excluded.length === 0 && { leastRadius: guarantee.ratio * own.worst }),
      ...(unit && { unit }),
      ...(state.thinned && { approximate: true }),
    },
    figures: { nearness: [own, ...(random?.nearness ?? [])], weights, terms },
  };
}
