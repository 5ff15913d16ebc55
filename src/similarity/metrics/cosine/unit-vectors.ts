import type { Floats } from "../../../input/numpy/header.ts";
import { euclideanLength } from "../../../shared/portable-math.ts";
import type { Points } from "../../geometry/points.ts";

/**
 * Scales each point to length 1. A zero vector is placed on an extra axis, so far from the others that its similarity
 * to them is 0.
 */
export function onUnitSphere({ count, dimensions, coordinates }: Points, blank: number[]): Points {
  const scaled = new Float64Array(count * (dimensions + 1));
  for (let row = 0; row < count; row++) {
    const point = coordinates.subarray(row * dimensions, (row + 1) * dimensions);
    const length = euclideanLength(point);
    if (length === 0) blank.push(row);
    scaled.set(length > 0 ? point.map((value) => value / length) : [...point, 2], row * (dimensions + 1));
  }
  return { count, dimensions: dimensions + 1, coordinates: scaled };
}

/**
 * Scales each row to length 1. It rounds to 32 bits first, so that a float that was saved as short text gives the same
 * vector as the float itself.
 */
export function unitVectors(values: Floats, dimensions: number, blank: number[]): Float32Array {
  const units = new Float32Array(values);
  for (let start = 0; start < units.length; start += dimensions) {
    const end = start + dimensions;
    let squares = sumOfSquares(units, start, end);
    if (!(squares > 1e-60 && squares < Infinity)) {
      const row = values.subarray(start, end);
      const largest = Math.max(...Array.from(row, Math.abs));
      if (largest === 0) {
        blank.push(start / dimensions);
        continue;
      }
      units.set(
        Array.from(row, (value) => value / largest),
        start,
      );
      squares = sumOfSquares(units, start, end);
    }
    const factor = 1 / Math.sqrt(squares);
    for (let at = start; at < end; at++) units[at] *= factor;
  }
  return units;
}

function sumOfSquares(values: Float32Array, start: number, end: number): number {
  let total = 0;
  for (let at = start; at < end; at++) total += values[at] * values[at];
  return total;
}
