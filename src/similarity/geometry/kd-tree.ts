/**
 * A k-d tree in flat arrays, for exact nearest neighbours in any number of dimensions.
 *
 * The usual geographic indexes break ties by their order of traversal. Here ties affect f, because real tables put
 * hundreds of rows on one spot. So the search orders by distance, and then by row.
 */
import quickselect from "quickselect";
import { type Box, boxOf, widestAxis } from "./box.ts";
import { type Points, pointsAt } from "./points.ts";

/** Node 1 is the root, and node i splits its range of positions at `middle` between nodes 2i and 2i + 1. */
export interface KdTree {
  /** The points in tree order, where near positions are near in space. */
  points: Points;
  /** A node with no more points than this is not split. */
  leafSize: number;
  /** The row at each position. */
  rows: Uint32Array;
  /** Each node's bounding box, concatenated. */
  boxes: Box;
  /** The lowest row number under each node, for breaking ties. */
  earliest: Uint32Array;
}

export const middle = (start: number, end: number): number => (start + end) >>> 1;

/** A tree's bounding box and lowest row number, which are enough to decide that it need not be searched. */
export interface Outline {
  box: Box;
  earliest: number;
}

export function outlineOf({ points, boxes, earliest }: KdTree): Outline {
  return { box: boxes.slice(2 * points.dimensions, 4 * points.dimensions), earliest: earliest[1] };
}

/**
 * Builds a tree. `rows` are the points' row numbers, in ascending order. `order` gives the point at each position in
 * the tree.
 */
export function buildKdTree(points: Points, rows: Uint32Array): { tree: KdTree; order: Uint32Array } {
  const { count, dimensions, coordinates } = points;
  // In many dimensions a box rarely rules a node out, and testing it costs as much as several points.
  const leafSize = Math.max(16, 4 * dimensions);
  let nodeCount = 2;
  for (let capacity = leafSize; capacity < count; capacity *= 2) nodeCount *= 2;
  const order = new Uint32Array(count).map((_, point) => point);
  const boxes = new Float64Array(nodeCount * dimensions * 2);
  const earliest = new Uint32Array(nodeCount);

  const build = (node: number, start: number, end: number): void => {
    const members = order.subarray(start, end);
    const axis = widestAxis(
      boxOf(points, members, boxes.subarray(node * dimensions * 2, (node + 1) * dimensions * 2)),
    );
    if (end - start <= leafSize) {
      earliest[node] = rows[members.reduce((a, b) => Math.min(a, b))];
      return;
    }
    const split = middle(start, end);
    const compare = (a: number, b: number): number =>
      coordinates[a * dimensions + axis] - coordinates[b * dimensions + axis] || a - b;
    quickselect(order as unknown as number[], split, start, end - 1, compare);
    build(2 * node, start, split);
    build(2 * node + 1, split, end);
    earliest[node] = Math.min(earliest[2 * node], earliest[2 * node + 1]);
  };
  build(1, 0, count);
  const ordered = { points: pointsAt(points, order), rows: order.map((point) => rows[point]) };
  return { tree: { ...ordered, leafSize, boxes, earliest }, order };
}
