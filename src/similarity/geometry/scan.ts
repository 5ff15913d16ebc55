/** Finds the pairs of points that are nearer than a threshold. A pair's score is its negated squared distance. */

import type { Visit } from "../../kernels/base/interface.ts";

import { type KdTree, middle } from "./kd-tree.ts";
import type { Points } from "./points.ts";

/**
 * Calls `visit` for each point of the tree and each candidate whose score is above `thresholds[point]`. Each node knows
 * the lowest threshold below it, so a candidate skips the nodes that it is too far from.
 *
 * With `inOrder`, a point meets the candidates in their order. Otherwise they are mixed, because in a sorted list each
 * candidate would be nearer than the one before, and nothing could be skipped.
 */
export function scanPoints(
  { points, leafSize, boxes }: Pick<KdTree, "points" | "leafSize" | "boxes">,
  candidates: Points,
  thresholds: Float64Array,
  visit: Visit,
  inOrder: boolean,
): void {
  const { dimensions, coordinates } = points;
  const lowest = new Float64Array(boxes.length / (2 * dimensions)).fill(-Infinity);
  const at = new Float64Array(dimensions);
  function descend(candidate: number, node: number, start: number, end: number): void {
    let gaps = 0;
    for (let axis = 0, side = 2 * node * dimensions; axis < dimensions; axis++, side += 2) {
      const below = boxes[side] - at[axis];
      const above = at[axis] - boxes[side + 1];
      if (below > 0) gaps -= below * below;
      else if (above > 0) gaps -= above * above;
    }
    if (gaps <= lowest[node]) return;
    if (end - start > leafSize) {
      const split = middle(start, end);
      descend(candidate, 2 * node, start, split);
      descend(candidate, 2 * node + 1, split, end);
      lowest[node] = Math.min(lowest[2 * node], lowest[2 * node + 1]);
    } else lowest[node] = scanLeaf(candidate, start, end, gaps);
  }
  function scanLeaf(candidate: number, start: number, end: number, most: number): number {
    let least = Infinity;
    for (let point = start; point < end; point++) {
      if (most > thresholds[point]) {
        let score = 0;
        for (let axis = 0, i = point * dimensions; axis < dimensions; axis++, i++) {
          const difference = coordinates[i] - at[axis];
          score -= difference * difference;
        }
        if (score > thresholds[point]) visit(point, candidate, score);
      }
      if (thresholds[point] < least) least = thresholds[point];
    }
    return least;
  }
  const step = inOrder ? 1 : mixingStep(candidates.count);
  for (
    let i = 0, candidate = 0;
    i < candidates.count;
    i++, candidate = (candidate + step) % candidates.count
  ) {
    for (let axis = 0; axis < dimensions; axis++)
      at[axis] = candidates.coordinates[candidate * dimensions + axis];
    descend(candidate, 1, 0, points.count);
  }
}

/** A step near the golden section of `count` that reaches every index once. */
function mixingStep(count: number): number {
  const divisor = (a: number, b: number): number => (b === 0 ? a : divisor(b, a % b));
  let step = Math.ceil(0.618 * count);
  while (divisor(count, step) > 1) step++;
  return step;
}
