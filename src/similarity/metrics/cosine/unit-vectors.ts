import type { Floats } from "../../../input/numpy/header.ts";
import { kernels } from "../../../kernels/index.ts";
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
export function writeUnitVectors(
  values: Floats,
  columns: number,
  into: Float32Array | Int16Array,
  blank: number[],
): void {
  const { scaleRows } = kernels();
  const squares = new Float64Array(values.length / columns);
  scaleRows(values instanceof Float32Array ? values : new Float32Array(values), columns, squares, into);
  const stride = into.length / squares.length;
  for (let row = 0; row < squares.length; row++) {
    if (squares[row] > 1e-60 && squares[row] < Infinity) continue;
    // The row is too short or too long for 32 bits, so it is first divided by its largest number.
    const numbers = values.subarray(row * columns, (row + 1) * columns);
    const largest = Math.max(...Array.from(numbers, Math.abs));
    const scaled = Float32Array.from(numbers, (value) => value / largest);
    if (largest === 0) blank.push(row);
    else scaleRows(scaled, columns, new Float64Array(1), into.subarray(row * stride, (row + 1) * stride));
  }
}
