/** The result's `fit`: how near the rows are to the picks, beside random picks under the same constraints. */

import { STREAMS, seedFor } from "../../algorithms/chain.ts";
import type { Constraints } from "../../constraints/intersection/constraints.ts";
import { randomSet } from "../../constraints/intersection/random-set.ts";
import type { Nearness } from "../../objectives/facility-location/nearness.ts";
import { concat, indexes, sum } from "../../shared/arrays.ts";
import { draws } from "../../shared/random.ts";
import { formatNumber } from "../../shared/wording.ts";
import { hasReferences, type SimilaritySpec } from "../../similarity/keys.ts";
import { findSimilarity } from "../../similarity/metrics/index.ts";
import type { Space } from "../../similarity/passes/space.ts";
import type { Fit } from "./result.ts";

/** Few random picks vary more, so they are drawn several times: about this many picks in all, in at most so many sets. */
const [RANDOM_PICKS, MAX_RANDOM_SETS] = [200, 5];
/** Two means that differ by less than this fraction count as equal. */
const ROUNDING = 1e-6;

export const randomSetCount = (chosen: number): number =>
  Math.min(MAX_RANDOM_SETS, Math.ceil(RANDOM_PICKS / Math.max(1, chosen)));

/** Random sets of the selection's size. Each has the included rows. */
export function randomSets(
  constraints: Constraints,
  chosen: number,
  seed: number,
  count = randomSetCount(chosen),
): Uint32Array[] {
  return indexes(count).map((set) =>
    concat(Uint32Array, [
      constraints.included,
      randomSet(constraints, chosen, draws(seedFor(seed, STREAMS.random), set)),
    ]),
  );
}

/** Undefined if there is nothing to measure. A matrix's shards are clamped to its references, so those give no fit. */
export function fitOf(
  spec: SimilaritySpec,
  { features }: Space,
  [own, ...random]: Nearness[],
): Fit | undefined {
  if (own.rows === 0 || (!features && hasReferences(spec))) return undefined;
  const distance = findSimilarity(spec.similarity)?.distance;
  const mean = (key: "mean" | "worst" | "within"): number =>
    sum(random.map((set) => set[key])) / random.length;
  return {
    measure: distance || spec.distances || spec.radius ? "distance" : "similarity",
    ...((distance?.unit || (distance && spec.units)) && { unit: distance.unit ?? "scaled units" }),
    mean: own.mean,
    worst: own.worst,
    ...(own.isSample && { rows: own.rows }),
    ...(spec.radius && { within: { radius: spec.radius, share: own.within, randomShare: mean("within") } }),
    random: {
      mean: mean("mean"),
      worst: mean("worst"),
      sets: random.length,
      ...(random[0].isSample && { rows: random[0].rows }),
    },
  };
}

/** A warning if random picks do better. A tie is usual where the constraints leave little choice, and is not warned of. */
export function fitWarning(
  { measure, mean, random }: Fit,
  { neighbors, scale }: SimilaritySpec,
): string | undefined {
  const behind = measure === "distance" ? mean - random.mean : random.mean - mean;
  if (behind <= ROUNDING * Math.abs(random.mean)) return undefined;
  const figures = `the mean ${measure} to the nearest pick is ${formatNumber(mean)}, against ${formatNumber(random.mean)}`;
  const advice =
    typeof neighbors === "number"
      ? " Remove objective.neighbors, or raise it."
      : scale === undefined
        ? ""
        : " Raise the scale, or use the similarity euclidean-distance or geo-distance, which has none.";
  return `Random picks represent the rows better than these: ${figures}.${advice}`;
}
