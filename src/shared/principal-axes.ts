/** Principal component analysis, for drawing rows of many numbers on a plane. */

import { indexes, sum } from "./arrays.ts";
import { draws, spreadRows } from "./random.ts";

/** Row r has the values from `starts[r]` up to `starts[r + 1]`. Without `columns`, they are all its `width` numbers. */
export interface Matrix {
  width: number;
  starts: ArrayLike<number>;
  values: ArrayLike<number>;
  columns?: ArrayLike<number>;
}

export interface Projection {
  /** Each row's x and y, one row after another. */
  points: Float64Array;
  /** The fraction of the rows' variance that the two axes keep, without outliers. */
  kept: number;
}

/** The axes are fitted to a sample of about this many values. That is enough for a picture, and takes about 20 ms. */
const [FITTED_VALUES, MIN_FITTED_ROWS, ITERATIONS] = [2 ** 18, 200, 12];

export const denseMatrix = (values: ArrayLike<number>, width: number): Matrix => ({
  width,
  values,
  starts: indexes(values.length / width + 1).map((row) => row * width),
});

function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

function rowTimes({ starts, values, columns }: Matrix, row: number, axis: Float64Array): number {
  let total = 0;
  for (let start = starts[row], at = start, end = starts[row + 1]; at < end; at++)
    total += values[at] * axis[columns ? columns[at] : at - start];
  return total;
}

function addRow({ starts, values, columns }: Matrix, row: number, factor: number, into: Float64Array): void {
  for (let start = starts[row], at = start, end = starts[row + 1]; at < end; at++)
    into[columns ? columns[at] : at - start] += factor * values[at];
}

/** The rows' places along an axis, with a mean of 0. */
function along(matrix: Matrix, rows: readonly number[], axis: Float64Array): Float64Array {
  const places = Float64Array.from(rows, (row) => rowTimes(matrix, row, axis));
  const mean = places.reduce((total, place) => total + place, 0) / rows.length;
  return places.map((place) => place - mean);
}

/** Finds the direction of most variance at right angles to `before`, by power iteration. It is all 0 if there is none. */
function principalAxis(matrix: Matrix, rows: readonly number[], before?: Float64Array): Float64Array {
  const draw = draws(0, before ? 1 : 0);
  let axis = new Float64Array(matrix.width).map((_, column) => draw(column) - 0.5);
  for (let step = 0; step < ITERATIONS; step++) {
    const next = new Float64Array(matrix.width);
    along(matrix, rows, axis).forEach((place, i) => void addRow(matrix, rows[i], place, next));
    const whole = Math.sqrt(dot(next, next));
    const overlap = before ? dot(next, before) : 0;
    if (before) for (let i = 0; i < next.length; i++) next[i] -= overlap * before[i];
    const length = Math.sqrt(dot(next, next));
    axis = next.map((value) => (length > 1e-9 * whole ? value / length : 0));
  }
  return axis;
}

/** Each row's squared distance from the mean of these rows. */
function squaredDistances(matrix: Matrix, rows: readonly number[]): Float64Array {
  const { starts, values, columns, width } = matrix;
  const mean = new Float64Array(width);
  for (const row of rows) addRow(matrix, row, 1 / rows.length, mean);
  // A sparse row differs from the mean in the columns that it lacks too.
  const ofZeros = columns ? dot(mean, mean) : 0;
  return Float64Array.from(rows, (row) => {
    let total = ofZeros;
    for (let start = starts[row], at = start, end = starts[row + 1]; at < end; at++) {
      const centre = mean[columns ? columns[at] : at - start];
      total += (values[at] - centre) * (values[at] - centre) - (columns ? centre * centre : 0);
    }
    return total;
  });
}

/** Leaves out the rows that are over twice as far from the mean as nine in ten are. Both axes would point at those. */
function withoutOutliers(matrix: Matrix, rows: readonly number[]): number[] {
  const squares = squaredDistances(matrix, rows);
  const usual = squares.toSorted()[Math.floor(0.9 * rows.length)];
  return rows.filter((_, i) => squares[i] <= 4 * usual || usual <= 0);
}

/** Projects the rows on their first two principal components. */
export function project(matrix: Matrix): Projection {
  const rows = indexes(matrix.starts.length - 1);
  const affordable = Math.ceil((FITTED_VALUES * rows.length) / Math.max(1, matrix.values.length));
  const count = Math.max(MIN_FITTED_ROWS, affordable);
  // The axes suit the rows that they were fitted to best. So the variance is measured on another sample.
  const [fitted, tested] = [0, 1].map((stream) =>
    withoutOutliers(matrix, spreadRows(rows.length, count, stream)),
  );
  const first = principalAxis(matrix, fitted);
  const axes = [first, principalAxis(matrix, fitted, first)];
  const [x, y] = axes.map((axis) => along(matrix, rows, axis));
  const kept = sum(axes.map((axis) => along(matrix, tested, axis)).map((places) => dot(places, places)));
  const total = sum([...squaredDistances(matrix, tested)]);
  return {
    points: new Float64Array(2 * rows.length).map((_, at) => (at % 2 ? y : x)[at >>> 1]),
    kept: total > 0 ? Math.min(1, kept / total) : 1,
  };
}
