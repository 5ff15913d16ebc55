/** The answer to "is this a good selection?", in plain words. The terminal and the report both lead with it. */

import type { Fit, Result } from "../driver/finish/result.ts";
import { formatNumber } from "../shared/wording.ts";

/** Two figures that differ by less than this fraction are called about the same. */
const TIE = 0.01;

export const inUnit = (value: number, { unit }: Pick<Fit, "unit">): string =>
  formatNumber(value) + (unit ? ` ${unit}` : "");

/** What a row's fit is called, with its unit. */
export function fitName({ fit, spread }: Result): string {
  const unit = fit?.unit ?? spread?.unit;
  return `${fit?.measure ?? "distance"}${unit ? `, in ${unit}` : ""}`;
}

/** Formats a fraction as a percentage. It rounds down, because rounding up would claim more than is proven. */
export const percentOf = (fraction: number): string => `${Math.floor(fraction * 1000 + 1e-6) / 10}%`;

/** Compares two figures of which the higher is better. */
function comparedWithRandom(own: number, random: number): string {
  if (Math.abs(own - random) <= TIE * Math.abs(random)) return "about as well as random picks";
  return `${own > random ? "better" : "less well"} than random picks`;
}

function fitVerdict(fit: Fit): string {
  const { mean, random } = fit;
  const lead = (own: number, other: number): string =>
    `The picks stand for the table ${comparedWithRandom(own, other)}`;
  if (fit.measure === "similarity") {
    // Near 1, a small difference in a cosine is a large one in what is still missing.
    const top = Math.max(mean, random.mean) <= 1 && random.mean > 0.5 ? 1 : 0;
    const figures = `${formatNumber(mean)}, against ${formatNumber(random.mean)}`;
    return `${lead(mean - top, random.mean - top)}: a row's mean similarity to its nearest pick is ${figures}.`;
  }
  const percent = random.mean > 0 ? Math.floor(100 * Math.abs(1 - mean / random.mean)) : 0;
  if (percent === 0) return `${lead(-mean, -random.mean)}.`;
  return `${lead(-mean, -random.mean)}: on average, a row is ${percent}% ${mean < random.mean ? "nearer to" : "farther from"} a pick.`;
}

/** The share of the items' weight that random picks cover, if the job only covers items. */
export const randomCoverage = ({ coverage, randomValue, parts }: Result): number | undefined =>
  coverage && randomValue !== undefined && !parts && coverage.weight > 0
    ? randomValue / coverage.weight
    : undefined;

export const describeItems = ({ items, weight }: NonNullable<Result["coverage"]>): string =>
  items === weight ? "of the items" : "of the items, by weight";

/** Undefined if the picks were not compared with random ones. */
export function verdictOf(result: Result): string | undefined {
  const { fit, spread, coverage, value, randomValue, selected } = result;
  if (selected.length === 0) return undefined;
  const doing = (own: number, random: number): string => `The picks do ${comparedWithRandom(own, random)}`;
  const randomShare = randomCoverage(result);
  if (coverage && randomShare !== undefined)
    return `${doing(coverage.share, randomShare)}: they cover ${percentOf(coverage.share)} ${describeItems(coverage)}, against ${percentOf(randomShare)}.`;
  if (randomValue !== undefined)
    return `${doing(value, randomValue)}: their value is ${formatNumber(value)}, against ${formatNumber(randomValue)}.`;
  if (spread) {
    const radius = `row is farther than ${inUnit(spread.radius, spread)} from a pick`;
    if (!fit) return `No ${radius}.`;
    return `${doing(-spread.radius, -fit.random.worst)}: no ${radius}, against ${inUnit(fit.random.worst, spread)}.`;
  }
  if (!fit?.within) return fit && fitVerdict(fit);
  const { share, radius } = fit.within;
  return `${doing(share, fit.within.randomShare)}: ${percentOf(share)} of the table is within ${inUnit(radius, fit)} of a pick, against ${percentOf(fit.within.randomShare)}.`;
}
