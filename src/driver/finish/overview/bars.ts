/** Puts two distributions on the same bars. */

import { indexes, sum } from "../../../shared/arrays.ts";
import type { Mass } from "../../../shared/histogram.ts";
import { type Bars, rounded } from "./overview.ts";

/** The bars span all but this share of each distribution at each end, so that outliers do not squeeze the rest. */
const TAIL = 0.01;

const weightOf = (masses: readonly Mass[]): number => sum(masses.map(({ weight }) => weight));

/** The value that this share of the weight lies below. The masses must be in ascending order. */
export function quantileOf(masses: readonly Mass[], share: number): number {
  let left = share * weightOf(masses);
  for (const { low, high, weight } of masses) {
    if (weight > 0 && left <= weight) return low + ((high - low) * left) / weight;
    left -= weight;
  }
  return masses[masses.length - 1].high;
}

/** The least of 1, 2, 5, 10, 20 and so on, or of their fractions, that is at least `size`. */
function roundStep(size: number): number {
  const exponent = size.toExponential().split("e")[1];
  return [1, 2, 5, 10]
    .map((digits) => Number(`${digits}e${exponent}`))
    .find((step) => step >= size) as number;
}

/** Makes at most about `most` bars. `others` may be empty. */
export function barsFor(picks: readonly Mass[], others: readonly Mass[], most: number, leastStep = 0): Bars {
  const lists = [picks, others].filter((masses) => masses.length > 0);
  const low = Math.min(...lists.map((masses) => quantileOf(masses, TAIL)));
  const high = Math.max(...lists.map((masses) => quantileOf(masses, 1 - TAIL)));
  // If the values are all but equal, any width will do for their one bar.
  const size = Math.abs(high) > 1e-300 ? Math.abs(high) : 1;
  const step = roundStep(Math.max(leastStep, (high - low > 1e-9 * size ? high - low : size) / most));
  const first = Math.floor(low / step + 1e-9);
  const count = Math.floor(high / step + 1e-9) - first + 1;
  const sharesOf = (masses: readonly Mass[]): number[] => {
    const [shares, total] = [indexes(masses.length > 0 ? count : 0).fill(0), weightOf(masses)];
    for (const mass of masses) {
      const [start, end] = [mass.low, mass.high].map((value) =>
        Math.max(0, Math.min(count - 1e-6, value / step + 1e-9 - first)),
      );
      for (let bar = Math.floor(start); bar <= end; bar++) {
        const part = end > start ? (Math.min(end, bar + 1) - Math.max(start, bar)) / (end - start) : 1;
        shares[bar] += (part * mass.weight) / total;
      }
    }
    return shares.map(rounded);
  };
  return {
    from: Number((first * step).toPrecision(15)),
    step,
    picks: sharesOf(picks),
    others: sharesOf(others),
  };
}
