/** The search of a k-d tree. It branches at every step, so it is plain JavaScript. */

import type { Kernels, NeighbourLists, Tree } from "../base/interface.ts";

function precedes(distance: number, row: number, otherDistance: number, otherRow: number): boolean {
  return distance < otherDistance || (distance === otherDistance && row < otherRow);
}

class Search {
  point = 0;

  constructor(
    private readonly points: Float64Array,
    private readonly tree: Tree,
    private readonly lists: NeighbourLists,
    private readonly isOwn: boolean,
  ) {}

  /** Searches a node that has the positions from `start` up to `end`, if it is near enough. */
  visit(node: number, distance: number, start: number, end: number): void {
    const { leafSize, rows, earliest } = this.tree;
    if (!this.beatsWorst(distance, earliest[node])) return;
    if (end - start <= leafSize) {
      for (let other = start; other < end; other++) {
        const toOther = this.distanceTo(other);
        if (this.beatsWorst(toOther, rows[other]) && !(this.isOwn && other === this.point))
          this.replaceWorst(toOther, rows[other]);
      }
      return;
    }
    const split = (start + end) >>> 1;
    const left = 2 * node;
    const toLeft = this.distanceToNode(left);
    const toRight = this.distanceToNode(left + 1);
    if (toLeft <= toRight) this.visit(left, toLeft, start, split);
    this.visit(left + 1, toRight, split, end);
    if (toLeft > toRight) this.visit(left, toLeft, start, split);
  }

  private distanceTo(other: number): number {
    const { dimensions, coordinates } = this.tree.points;
    let total = 0;
    for (let axis = 0; axis < dimensions; axis++) {
      const gap = this.points[this.point * dimensions + axis] - coordinates[other * dimensions + axis];
      total += gap * gap;
    }
    return total;
  }

  distanceToNode(node: number): number {
    const { boxes, points } = this.tree;
    let total = 0;
    for (let axis = 0, at = 2 * node * points.dimensions; axis < points.dimensions; axis++, at += 2) {
      const value = this.points[this.point * points.dimensions + axis];
      const gap = value < boxes[at] ? boxes[at] - value : value > boxes[at + 1] ? value - boxes[at + 1] : 0;
      total += gap * gap;
    }
    return total;
  }

  private beatsWorst(distance: number, row: number): boolean {
    const { rows, distances, size } = this.lists;
    return precedes(distance, row, distances[this.point * size], rows[this.point * size]);
  }

  private replaceWorst(distance: number, row: number): void {
    const { rows, distances, size, open } = this.lists;
    const heap = this.point * size;
    const end = heap + open;
    let at = heap;
    for (let child = heap + 1; child < end; child = 2 * at - heap + 1) {
      if (child + 1 < end && precedes(distances[child], rows[child], distances[child + 1], rows[child + 1]))
        child++;
      if (!precedes(distance, row, distances[child], rows[child])) break;
      rows[at] = rows[child];
      distances[at] = distances[child];
      at = child;
    }
    rows[at] = row;
    distances[at] = distance;
  }
}

export const searchTree: Kernels["searchTree"] = (points, tree, lists, isOwn) => {
  const search = new Search(points, tree, lists, isOwn);
  for (; search.point * tree.points.dimensions < points.length; search.point++)
    search.visit(1, search.distanceToNode(1), 0, tree.rows.length);
};
