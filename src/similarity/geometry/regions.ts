/** Divides space into regions that hold about the same number of rows, as estimated from a sample. */

import { indexes } from "../../shared/arrays.ts";
import { type Box, boxOf, widestAxis } from "./box.ts";
import type { Points } from "./points.ts";

/**
 * A region's number, or a cut into two. Rows that lie exactly on a cut are split by row number, so many rows on one
 * spot are divided too.
 */
export type Regions = number | { axis: number; value: number; row: number; below: Regions; above: Regions };

/**
 * `sample` must have at least `count` points, so that no region is empty. `rows` are their row numbers, in ascending
 * order.
 */
export function divide(sample: Points, rows: readonly number[], count: number): Regions {
  const { dimensions, coordinates } = sample;
  const cut = (members: number[], first: number, regions: number): Regions => {
    if (regions === 1) return first;
    const box: Box = new Float64Array(2 * dimensions);
    const axis = widestAxis(boxOf(sample, members, box));
    const valueAt = (member: number): number => coordinates[member * dimensions + axis];
    members.sort((a, b) => valueAt(a) - valueAt(b) || a - b);
    const half = regions >>> 1;
    const split = Math.floor((members.length * half) / regions);
    return {
      axis,
      value: valueAt(members[split]),
      row: rows[members[split]],
      below: cut(members.slice(0, split), first, half),
      above: cut(members.slice(split), first + half, regions - half),
    };
  };
  return cut(indexes(sample.count), 0, count);
}

export function regionOf(
  regions: Regions,
  { dimensions, coordinates }: Points,
  point: number,
  row: number,
): number {
  let node = regions;
  while (typeof node !== "number") {
    const value = coordinates[point * dimensions + node.axis];
    node = value < node.value || (value === node.value && row < node.row) ? node.below : node.above;
  }
  return node;
}
