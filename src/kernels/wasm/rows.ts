/** Work on single rows. It takes little time beside comparing them, so it is plain JavaScript. */

import type { Kernels } from "../base/interface.ts";
import { shortOf } from "../base/vectors.ts";

export const allFinite: Kernels["allFinite"] = (values) => {
  for (let at = 0; at < values.length; at++) if (!Number.isFinite(values[at])) return false;
  return true;
};

const lanes = new Float64Array(8);

/** The squares of every eighth column make one sum, so that the native kernels can add them side by side. */
function sumOfSquares(values: Float32Array, start: number, end: number): number {
  const whole = end - ((end - start) % 8);
  for (let lane = 0; lane < 8; lane++) {
    let sum = 0;
    for (let at = start + lane; at < whole; at += 8) sum += values[at] * values[at];
    lanes[lane] = sum;
  }
  let total = lanes[0] + lanes[4] + (lanes[2] + lanes[6]) + (lanes[1] + lanes[5] + (lanes[3] + lanes[7]));
  for (let at = whole; at < end; at++) total += values[at] * values[at];
  return total;
}

export const scaleRows: Kernels["scaleRows"] = (values, columns, squares, into) => {
  const isShort = into instanceof Int16Array;
  const stride = isShort ? columns + (columns % 2) : columns;
  for (let row = 0, start = 0; start < values.length; row++, start += columns) {
    const total = sumOfSquares(values, start, start + columns);
    squares[row] = total;
    const factor = total > 0 && total < Infinity ? 1 / Math.sqrt(total) : 0;
    let to = row * stride;
    if (isShort)
      for (let at = start; at < start + columns; at++) into[to++] = shortOf(Math.fround(values[at] * factor));
    else for (let at = start; at < start + columns; at++) into[to++] = values[at] * factor;
    if (stride > columns) into[to] = 0;
  }
};

export const addRows: Kernels["addRows"] = (values, columns, groups, weights, first, sums) => {
  for (let row = 0; row * columns < values.length; row++) {
    const [start, weight] = [(groups[row] - first) * columns, weights[row]];
    if (!(weight > 0 && start >= 0 && start < sums.length)) continue;
    for (let to = start, at = row * columns; to < start + columns; to++) sums[to] += weight * values[at++];
  }
};
