/** The fit of the first picks alone, for up to 100 evenly spaced numbers of picks. */

import type { Visit } from "../../kernels/base/interface.ts";
import { indexes, sum } from "../../shared/arrays.ts";
import type { Terms } from "../../similarity/passes/terms.ts";

const MAX_STEPS = 100;

/** Over some terms: how much each step's picks change the total of weight × fit. The first step has the whole total. */
export interface CurveSums {
  changes: Float64Array;
  weight: number;
  rows: number;
}

export interface Curve {
  points: [picks: number, fit: number][];
  rows: number;
}

const stepsFor = (picks: number): number => Math.min(picks, MAX_STEPS);

/**
 * Follows the terms whose threshold is open. `raise` must be told of each pick that is a term's nearest so far. Under a
 * radius, a term's fit is 1 within it and 0 beyond it.
 */
export function curveTracker(
  { data: { weights, owned }, scale }: Terms,
  thresholds: Float64Array,
  { picks, hasRadius }: { picks: number; hasRadius: boolean },
): { raise: Visit; sums(): CurveSums } {
  const fitOf = (!hasRadius && scale.distanceOf) || scale.similarityOf;
  // In a sparse matrix, a term that has no entry for any pick counts as having the score 0.
  const unserved = hasRadius ? 0 : fitOf(0);
  const fits = new Float64Array(thresholds.length);
  // The back ends agree on the order of the terms for each pick, but not across picks. So each pick has its own sum.
  const byPick = new Float64Array(picks);
  let [total, weight, rows] = [0, 0, 0];
  for (let term = 0; term < fits.length; term++) {
    if (thresholds[term] === Infinity) continue;
    fits[term] = owned && owned[term] > -Infinity ? fitOf(owned[term]) : unserved;
    total += weights[term] * fits[term];
    weight += weights[term];
    rows++;
  }
  return {
    raise(term, place, score) {
      if (owned && score <= owned[term]) return;
      const fit = fitOf(score);
      byPick[place] += weights[term] * (fit - fits[term]);
      fits[term] = fit;
    },
    sums() {
      const changes = new Float64Array(stepsFor(picks)).fill(total, 0, 1);
      for (let place = 0; place < picks; place++)
        changes[Math.floor((place * changes.length) / picks)] += byPick[place];
      return { changes, weight, rows };
    },
  };
}

export function curveOf(parts: readonly CurveSums[], picks: number): Curve {
  const [steps, weight] = [stepsFor(picks), sum(parts.map((part) => part.weight))];
  let total = 0;
  const points = indexes(weight > 0 ? steps : 0).map((step): [number, number] => {
    total += sum(parts.map(({ changes }) => changes[step]));
    return [Math.ceil(((step + 1) * picks) / steps), Math.max(0, total / weight)];
  });
  return { points, rows: sum(parts.map(({ rows }) => rows)) };
}
