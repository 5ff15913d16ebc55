/**
 * A k-d tree in flat arrays, for exact nearest neighbours in any number of dimensions.
 *
 * The usual geographic indexes leave ties to the order of their traversal. Here ties are part of f (real
 * tables put hundreds of rows on one spot), so the search orders by distance and then by row.
 */
import quickselect from "quickselect";
import type { Points } from "./points.ts";

/** Node 1 is the root, and node i splits its range of positions at `middle` between nodes 2i and 2i + 1. */
export interface KdTree {
  /** The points in tree order, where near positions are near in space. */
  points: Points;
  /** A node with no more points than this is not split. */
  leafSize: number;
  /** The row at each position. */
  rows: Uint32Array;
  /** For each node and axis, the lowest and then the highest coordinate. */
  boxes: Float64Array;
  /** The earliest row under each node. */
  earliest: Uint32Array;
}

export const middle = (start: number, end: number): number => (start + end) >>> 1;

export function buildKdTree({ count, dimensions, coordinates }: Points): KdTree {
  // In many dimensions a box rarely rules a node out, and testing it costs as much as several points.
  const leafSize = Math.max(16, 4 * dimensions);
  const nodeCount = 2 ** (Math.max(0, Math.ceil(Math.log2(count / leafSize))) + 1);
  const rows = Uint32Array.from({ length: count }, (_, row) => row);
  const boxes = new Float64Array(nodeCount * dimensions * 2);
  const earliest = new Uint32Array(nodeCount);

  const build = (node: number, start: number, end: number): void => {
    let widest = 0;
    let widestExtent = -1;
    for (let axis = 0; axis < dimensions; axis++) {
      let low = Infinity;
      let high = -Infinity;
      for (let i = start; i < end; i++) {
        const value = coordinates[rows[i] * dimensions + axis];
        if (value < low) low = value;
        if (value > high) high = value;
      }
      boxes[(node * dimensions + axis) * 2] = low;
      boxes[(node * dimensions + axis) * 2 + 1] = high;
      if (high - low > widestExtent) [widest, widestExtent] = [axis, high - low];
    }
    if (end - start <= leafSize) {
      earliest[node] = rows.subarray(start, end).reduce((a, b) => Math.min(a, b));
      return;
    }
    const split = middle(start, end);
    const compare = (a: number, b: number): number =>
      coordinates[a * dimensions + widest] - coordinates[b * dimensions + widest] || a - b;
    quickselect(rows as unknown as number[], split, start, end - 1, compare);
    build(2 * node, start, split);
    build(2 * node + 1, split, end);
    earliest[node] = Math.min(earliest[2 * node], earliest[2 * node + 1]);
  };
  build(1, 0, count);

  const ordered = new Float64Array(coordinates.length);
  for (let i = 0; i < count; i++) {
    for (let axis = 0; axis < dimensions; axis++) {
      ordered[i * dimensions + axis] = coordinates[rows[i] * dimensions + axis];
    }
  }
  return { points: { count, dimensions, coordinates: ordered }, leafSize, rows, boxes, earliest };
}
