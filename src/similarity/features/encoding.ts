/**
 * Turns numbers, categories and empty cells into coordinates, so that they count together in one distance. The encoding is
 * fitted to a sample of the rows. docs/reference/mixed-tables.md gives the rules and their reasons.
 */

import type { Floats } from "../../input/numpy/header.ts";
import { indexes, sum } from "../../shared/arrays.ts";
import { mix } from "../../shared/random.ts";

/** Two categories, or the two values of a column that has only two, are this many standard deviations apart. */
const MISMATCH = 2;
/** The commonest categories get an axis each. The others share some more axes, on which each gets a pattern of signs. */
export const OWN_AXES = 24;
const SHARED_AXES = 8;
/** The bulk of a column lies between these quantiles. */
const TAIL = 0.01;
/** A value is clipped this many widths of the bulk beyond the bulk: first for measuring the deviation, then for comparing rows. */
const [MEASURED_REACH, COMPARED_REACH] = [1, 10];

interface NumberAxis {
  /** An empty cell counts as `mean`. A value is clipped to lie between `low` and `high`, and then divided by `unit`. */
  mean: number;
  low: number;
  high: number;
  unit: number;
  /** The variance after that. */
  variance: number;
}

interface CategoryAxes {
  /** The codes of the categories that have an axis of their own. */
  codes: number[];
  count: number;
  unit: number;
}

/** Plain data, with one item in `inputs` for each number of a row as it was read. */
export interface Encoding {
  inputs: (NumberAxis | CategoryAxes)[];
  /** Whether a last axis holds how uncertain a row's filled cells are. Without it, rows with gaps would seem typical. */
  hasGapAxis: boolean;
}

/** What is known of all the rows, as they were read. */
export interface Outline {
  /** For each column, how many numbers it has, and for a category its number of values, counted up to `OWN_AXES` + 1. */
  columns: { width: number; categories?: number }[];
  hasGapAxis: boolean;
}

const axesFor = (categories: number): number =>
  categories <= 2 ? 1 : categories <= OWN_AXES ? categories : OWN_AXES + SHARED_AXES;

export const dimensionsOf = ({ columns, hasGapAxis }: Outline): number =>
  sum(columns.map(({ width, categories }) => (categories === undefined ? width : axesFor(categories)))) +
  Number(hasGapAxis);

const clipped = (value: number, low: number, high: number): number => Math.max(low, Math.min(value, high));

function bulkOf(sorted: Float64Array): [low: number, high: number] {
  const cut = sorted.length < 5 ? 0 : Math.ceil(TAIL * sorted.length);
  return [sorted[cut], sorted[sorted.length - 1 - cut]];
}

/**
 * The mean and the standard deviation of some values, which outliers cannot wreck (they are winsorised), and the limits
 * at which to clip them. `extremes` are the least and the greatest of all the rows.
 */
export function robustMoments(
  values: Float64Array,
  extremes?: [number, number],
): { mean: number; deviation: number; low: number; high: number; isBinary: boolean } {
  const sorted = values.filter((value) => !Number.isNaN(value)).sort();
  const [least, greatest] = extremes ?? [sorted[0], sorted[sorted.length - 1]];
  if (!(least <= greatest)) return { mean: 0, deviation: 0, low: 0, high: 0, isBinary: false };
  if (sorted.length === 0) return robustMoments(Float64Array.of(least, greatest));
  const distinct = sorted.filter((value, i) => value !== sorted[i - 1]);
  // In a column that is nearly all one value, such as 0, the bulk is that of its distinct values.
  const [from, to] = [bulkOf(sorted), bulkOf(distinct)].find(([from, to]) => from < to) ?? [least, greatest];
  const measured = sorted.map((value) =>
    clipped(value, from - MEASURED_REACH * (to - from), to + MEASURED_REACH * (to - from)),
  );
  const mean = measured.reduce((total, value) => total + value, 0) / measured.length;
  return {
    mean,
    deviation: Math.sqrt(
      measured.reduce((total, value) => total + (value - mean) * (value - mean), 0) / measured.length,
    ),
    low: Math.max(least, from - COMPARED_REACH * (to - from)),
    high: Math.min(greatest, to + COMPARED_REACH * (to - from)),
    isBinary: distinct.every((value) => value === least || value === greatest),
  };
}

function categoryAxes(values: Float64Array, categories: number, unit: number): CategoryAxes {
  const counts = new Map<number, number>();
  for (const code of values) counts.set(code, (counts.get(code) ?? 0) + 1);
  const codes = [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0]).map(([code]) => code);
  const count = axesFor(categories);
  return { codes: codes.slice(0, Math.min(count, OWN_AXES)), count, unit };
}

/** Beyond any number that a cell may hold. */
const NO_LIMIT = Number.MAX_VALUE;

/** `sample` has some whole rows. `box` has the least and the greatest value on each axis, over all rows. */
export function fitEncoding(
  sample: Float64Array,
  { columns, hasGapAxis }: Outline,
  units: number[] | "auto" | undefined,
  box?: Float64Array,
): Encoding {
  const stride = sum(columns.map(({ width }) => width));
  const valuesOn = (axis: number): Float64Array =>
    new Float64Array(sample.length / stride).map((_, row) => sample[row * stride + axis]);
  const givenUnit = (axis: number): number => (Array.isArray(units) ? units[axis] : 1);
  let next = 0;
  const inputs = columns.flatMap(({ width, categories }): Encoding["inputs"] => {
    const axes = indexes(width).map(() => next++);
    if (categories !== undefined) return [categoryAxes(valuesOn(axes[0]), categories, givenUnit(axes[0]))];
    const moments = axes.map((axis) =>
      robustMoments(valuesOn(axis), box && [box[2 * axis], box[2 * axis + 1]]),
    );
    const [{ isBinary, low, high }] = moments;
    // A list keeps its shape, because its numbers share one unit. A list of n numbers counts as √n columns.
    const spread = Math.sqrt(sum(moments.map(({ deviation }) => deviation * deviation)) / Math.sqrt(width));
    const fitted = (width === 1 && isBinary ? (high - low) / MISMATCH : spread) || 1;
    return moments.map(({ mean, deviation, low, high }, i) => {
      const unit = units === "auto" ? fitted : givenUnit(axes[i]);
      const limits = units === "auto" ? { low, high } : { low: -NO_LIMIT, high: NO_LIMIT };
      return { mean, ...limits, unit, variance: (deviation / unit) * (deviation / unit) };
    });
  });
  return { inputs, hasGapAxis };
}

export const encodedWidth = ({ inputs, hasGapAxis }: Encoding): number =>
  sum(inputs.map((input) => ("codes" in input ? input.count : 1))) + Number(hasGapAxis);

function writeCategory(
  { codes, count, unit }: CategoryAxes,
  code: number,
  into: Float64Array,
  at: number,
): void {
  const place = codes.indexOf(code);
  const length = (count === 1 ? MISMATCH : MISMATCH * Math.SQRT1_2) / unit;
  if (place >= 0) into[at + place] = length;
  else if (count > OWN_AXES) {
    const signs = mix(code % 2 ** 32);
    for (let axis = 0; axis < SHARED_AXES; axis++)
      into[at + OWN_AXES + axis] = ((signs >>> axis) & 1 ? length : -length) / Math.sqrt(SHARED_AXES);
  }
}

export function encodeRows(values: Floats, encoding: Encoding): Float64Array {
  const { inputs, hasGapAxis } = encoding;
  const encoded = new Float64Array((values.length / inputs.length) * encodedWidth(encoding));
  for (let from = 0, to = 0; from < values.length; ) {
    let filledVariance = 0;
    for (const input of inputs) {
      const value = values[from++];
      if ("codes" in input) {
        writeCategory(input, value, encoded, to);
        to += input.count;
      } else if (Number.isNaN(value)) {
        encoded[to++] = input.mean / input.unit;
        filledVariance += input.variance;
      } else encoded[to++] = clipped(value, input.low, input.high) / input.unit;
    }
    if (hasGapAxis) encoded[to++] = Math.sqrt(filledVariance);
  }
  return encoded;
}
