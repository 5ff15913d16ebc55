/** What is proven of each algorithm. docs/proofs.md derives every formula here from a run's `Strength`. */

import { indexes } from "../shared/arrays.ts";
import { decay, power } from "../shared/portable-math.ts";

/** f(selection) ≥ ratio × f(the best feasible set). */
export interface Guarantee {
  ratio: number;
  holds: "always" | "in expectation";
  /** The largest number of matroids that restrict any one row. */
  p: number;
  /** The conditions of the proof that the run does not verify. */
  assumes?: string;
}

/**
 * How close one run comes to exact greedy. Below, L is the sum of the thresholds at which the run took each of its
 * rows.
 */
export interface Strength extends Pick<Guarantee, "holds" | "assumes"> {
  /** The picks are worth at least this fraction of L. */
  kept: number;
  /** The rows below its last threshold are together worth at most this fraction of the best single row. */
  floor: number;
}

export function assuming(guarantee: Guarantee | null, ...more: (string | false)[]): Guarantee | null {
  const assumes = [guarantee?.assumes, ...more].filter(Boolean).join(", and ");
  return guarantee && { ...guarantee, ...(assumes && { assumes }) };
}

export const onAverage = (guarantee: Guarantee | null): Guarantee | null =>
  guarantee && { ...guarantee, holds: "in expectation" };

function stated(
  strength: Strength | null,
  p: number,
  ratioOf: (strength: Strength) => number,
): Guarantee | null {
  const ratio = strength ? ratioOf(strength) : 0;
  return strength && ratio > 0
    ? assuming({ ratio, holds: strength.holds, p }, strength.assumes ?? false)
    : null;
}

/** Theorem 3.5, for a monotone objective. */
export const plainGuarantee = (strength: Strength | null, p: number): Guarantee | null =>
  stated(strength, p, ({ kept, floor }) => (kept * (1 - floor)) / (p + 1));

/** For a monotone objective under one budget alone, where the result is the better of plain and cost-benefit greedy. */
export const budgetGuarantee = (strength: Strength | null): Guarantee | null =>
  strength?.holds === "always"
    ? stated(strength, 1, ({ kept }) => (kept * (1 - decay(kept))) / (1 + kept))
    : null;

/** Corollary 3.6. `rate` is β. */
export const subsampledGuarantee = (strength: Strength | null, p: number, rate: number): Guarantee | null =>
  onAverage(stated(strength, p, ({ kept, floor }) => (kept * rate * (1 - rate - floor)) / (p + rate)));

/**
 * Theorems 4.1 and 4.2, for the fractional solution. Each step closes a fraction of the gap to a target. If f is
 * monotone, the target is the optimum. If not, it is the part of the optimum that is sure to remain beside the
 * probabilities so far.
 */
export function amplifiedGuarantee(
  strength: Strength | null,
  p: number,
  steps: number,
  monotone: boolean,
): Guarantee | null {
  return stated(strength, p, ({ kept, floor }) =>
    indexes(steps).reduce((ratio, step) => {
      const target = (monotone ? 1 : power(1 - 1 / steps, step + 1)) - floor;
      return ratio + Math.max(0, (kept * (target - ratio)) / (p * steps + 1));
    }, 0),
  );
}
