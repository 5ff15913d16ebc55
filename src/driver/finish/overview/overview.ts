/** `overview` in details.json: what the report shows of the data. Its size is limited, however large the table is. */

import { allRows, selectFirst } from "../../../shared/arrays.ts";

const LISTED_PICKS = 20;

export type Point = [x: number, y: number];

/** Two histograms on the same bars, as shares. The first and the last bar also hold any values beyond them. */
export interface Bars {
  from: number;
  step: number;
  picks: number[];
  others: number[];
}

/** The picks beside a sample of all rows, in a column of numbers, of dates or of categories. */
export type ColumnComparison = { name: string } & (
  | { bars: Bars; medians: [picks: number, rows: number]; isDate?: true }
  | { categories: { name: string; picks: number; rows: number }[]; categoryCount: number }
);

export interface Overview {
  /** The names of the main columns. Every list of `cells` follows it. */
  columns: string[];
  /** The picks that are drawn or listed. `rank` counts from 1, and `at` is the pick's place in the projection. */
  picks: { rank: number; cells: string[]; at?: Point }[];
  /** `kept` is the share of the variance that the two axes keep. `others` is a sample of the rows that are not picks. */
  projection?: { kept: number; others: Point[] };
  /** How many of the picks and of all rows the comparisons rest on. */
  compared: { picks: number; rows: number; columns: ColumnComparison[] };
  /** How near the rows are to their nearest pick. `others` is for random picks, and is empty if none were measured. */
  nearness?: { bars: Bars; quantiles: { share: number; picks: number; random?: number }[] };
  /** The fit of the first picks alone: the mean, or under a radius the share within it. */
  curve?: { points: Point[]; rows: number };
  /** The rows that are served worst, with the rank of their nearest pick. A row of another file has no cells. */
  worst?: { id: string; fit: number; rank?: number; cells?: string[]; at?: Point }[];
  /** For coverage, the items that have the most weight uncovered. */
  uncovered?: { name: string; weight: number; missed: number; rows?: number }[];
}

/** The places of the picks that stand for the most rows or, if picks have no weights, that gain the most. */
export function leadingPicks({ weights, gains }: { weights?: number[]; gains: number[] }): number[] {
  const sizes = weights ?? gains;
  const larger = (a: number, b: number): number => sizes[b] - sizes[a] || a - b;
  return [...selectFirst(allRows(sizes.length), LISTED_PICKS, larger).sort(larger)];
}

/** Keeps the digits that a chart can show. */
export const rounded = (value: number): number => Number(value.toPrecision(5));
