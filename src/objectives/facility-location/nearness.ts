/** Adds up how near the terms are to a set of picks. Each worker counts its own terms, and the driver joins the counts. */

import { sum } from "../../shared/arrays.ts";
import { type Histogram, HistogramBuilder } from "../../shared/histogram.ts";

/** The length of the list of terms that are served worst. */
const WORST_TERMS = 20;

/** A term, and the place of its nearest pick or NONE. A lower `score` is worse, and `shown` is that as people read it. */
export interface Served {
  row: number;
  place: number;
  score: number;
  shown: number;
}

/** Totals over some terms, by weight. `within` is the weight that is within the job's radius. */
export interface Sums {
  total: number;
  within: number;
  weight: number;
  rows: number;
  histogram: Histogram;
  worstTerms: Served[];
}

/** How near the terms are to a set: as a distance if the similarity has one, and otherwise as the similarity. */
export interface Nearness extends Omit<Sums, "total"> {
  mean: number;
  worst: number;
  /** Under a radius, the fraction of the weight that is within it. */
  within: number;
  isSample: boolean;
}

const worstOf = (terms: Served[]): Served[] =>
  terms.sort((a, b) => a.score - b.score || a.row - b.row).slice(0, WORST_TERMS);

export class Tally {
  private readonly totals = { total: 0, within: 0, weight: 0, rows: 0 };
  private readonly histogram = new HistogramBuilder();
  private worstTerms: Served[] = [];
  /** A term that is better than this cannot enter the list of the worst. */
  private limit = { score: Infinity, row: 0 };

  add(row: number, place: number, score: number, shown: number, weight: number, isWithin = false): void {
    const { totals, limit } = this;
    totals.total += weight * shown;
    totals.weight += weight;
    totals.rows++;
    if (isWithin) totals.within += weight;
    this.histogram.add(shown, weight);
    if (score > limit.score || (score === limit.score && row > limit.row)) return;
    if (this.worstTerms.push({ row, place, score, shown }) < 2 * WORST_TERMS) return;
    this.worstTerms = worstOf(this.worstTerms);
    this.limit = this.worstTerms[WORST_TERMS - 1];
  }

  addAll(sums: Sums): void {
    for (const key of ["total", "within", "weight", "rows"] as const) this.totals[key] += sums[key];
    this.histogram.addAll(sums.histogram);
    this.worstTerms = worstOf([...this.worstTerms, ...sums.worstTerms]);
  }

  get sums(): Sums {
    return { ...this.totals, histogram: this.histogram.histogram, worstTerms: worstOf(this.worstTerms) };
  }

  nearness(isSample = false): Nearness {
    const { total, within, ...rest } = this.sums;
    const [mean, share] = [total, within].map((part) => (rest.weight > 0 ? part / rest.weight : 0));
    return { ...rest, mean, within: share, worst: rest.worstTerms[0]?.shown ?? 0, isSample };
  }
}

/** The histogram of several sets together, in which each counts the same. */
export function jointHistogram(sets: readonly Nearness[]): Histogram {
  const builder = new HistogramBuilder();
  for (const { histogram } of sets) builder.addAll(histogram, 1 / sum([...histogram.weights]));
  return builder.histogram;
}
