import type { Points } from "./points.ts";

/** A bounding box: for each axis, the lowest and then the highest coordinate. */
export type Box = Float64Array;

/** Fills `box` with the smallest one around the points at `positions`, and returns it. */
export function boxOf(
  { dimensions, coordinates }: { dimensions: number; coordinates: ArrayLike<number> },
  positions: ArrayLike<number>,
  box: Box,
): Box {
  for (let axis = 0; axis < dimensions; axis++) {
    let low = Infinity;
    let high = -Infinity;
    for (let i = 0; i < positions.length; i++) {
      const value = coordinates[positions[i] * dimensions + axis];
      if (value < low) low = value;
      if (value > high) high = value;
    }
    box[2 * axis] = low;
    box[2 * axis + 1] = high;
  }
  return box;
}

/**
 * The smallest box around all the rows. It reads them in the order of memory, which for wide rows is several times
 * quicker than `boxOf`.
 */
export function boxOfRows(values: Float32Array | Float64Array, dimensions: number): Box {
  const box = new Float64Array(2 * dimensions).map((_, side) => (side % 2 === 0 ? Infinity : -Infinity));
  for (let start = 0; start < values.length; start += dimensions) {
    for (let at = start, side = 0; side < box.length; at++, side += 2) {
      const value = values[at];
      if (value < box[side]) box[side] = value;
      if (value > box[side + 1]) box[side + 1] = value;
    }
  }
  return box;
}

/** The smallest box around two boxes. */
export const boxAround = (a: Box, b: Box): Box =>
  a.map((end, at) => (at % 2 === 0 ? Math.min(end, b[at]) : Math.max(end, b[at])));

export function widestAxis(box: Box): number {
  const extent = (axis: number): number => box[2 * axis + 1] - box[2 * axis];
  let widest = 0;
  for (let axis = 1; 2 * axis < box.length; axis++) if (extent(axis) > extent(widest)) widest = axis;
  return widest;
}

/** The squared distance from a point to box number `index` in a concatenated list of boxes. */
export function squaredDistanceToBox(points: Points, point: number, boxes: Box, index: number): number {
  const { dimensions, coordinates } = points;
  let sum = 0;
  for (let axis = 0, at = index * dimensions * 2; axis < dimensions; axis++, at += 2) {
    const value = coordinates[point * dimensions + axis];
    const gap = value < boxes[at] ? boxes[at] - value : value > boxes[at + 1] ? value - boxes[at + 1] : 0;
    sum += gap * gap;
  }
  return sum;
}

export function squaredGap(a: Box, b: Box): number {
  let sum = 0;
  for (let at = 0; at < a.length; at += 2) {
    const gap = Math.max(0, a[at] - b[at + 1], b[at] - a[at + 1]);
    sum += gap * gap;
  }
  return sum;
}
