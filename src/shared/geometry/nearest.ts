import { type KdTree, middle } from "./kd-tree.ts";
import { squaredDistance } from "./points.ts";

/** Finds the `size` nearest rows to a point of the tree: the point's own row first, then ties to the earliest. */
export class NearestSearch {
  /** After `find`, the neighbours and their squared distances. A heap, with the worst at index 0. */
  readonly rows: Uint32Array;
  readonly distances: Float64Array;
  private position = 0;

  /** `size` must not exceed the number of points. */
  constructor(
    private readonly tree: KdTree,
    private readonly size: number,
  ) {
    this.rows = new Uint32Array(size);
    this.distances = new Float64Array(size);
  }

  find(position: number): void {
    const own = this.size - 1;
    this.position = position;
    this.distances.fill(Infinity);
    this.rows[own] = this.tree.rows[position];
    this.distances[own] = 0;
    if (own > 0) this.visit(1, 0, this.tree.points.count);
  }

  private visit(node: number, start: number, end: number): void {
    const { points, leafSize, rows, earliest } = this.tree;
    if (end - start <= leafSize) {
      for (let other = start; other < end; other++) {
        const distance = squaredDistance(points, this.position, other);
        if (this.beatsWorst(distance, rows[other]) && other !== this.position)
          this.replaceWorst(distance, rows[other]);
      }
      return;
    }
    const split = middle(start, end);
    const left = 2 * node;
    const toLeft = this.distanceToBox(left);
    const toRight = this.distanceToBox(left + 1);
    const leftFirst = toLeft <= toRight;
    if (leftFirst && this.beatsWorst(toLeft, earliest[left])) this.visit(left, start, split);
    if (this.beatsWorst(toRight, earliest[left + 1])) this.visit(left + 1, split, end);
    if (!leftFirst && this.beatsWorst(toLeft, earliest[left])) this.visit(left, start, split);
  }

  private distanceToBox(node: number): number {
    const { boxes, points } = this.tree;
    const { dimensions, coordinates } = points;
    let sum = 0;
    for (let axis = 0, box = node * dimensions * 2; axis < dimensions; axis++, box += 2) {
      const value = coordinates[this.position * dimensions + axis];
      const gap =
        value < boxes[box] ? boxes[box] - value : value > boxes[box + 1] ? value - boxes[box + 1] : 0;
      sum += gap * gap;
    }
    return sum;
  }

  private beatsWorst(distance: number, row: number): boolean {
    return precedes(distance, row, this.distances[0], this.rows[0]);
  }

  private replaceWorst(distance: number, row: number): void {
    const { rows, distances } = this;
    const length = this.size - 1; // the last place holds the point's own row
    let at = 0;
    for (let child = 1; child < length; child = 2 * at + 1) {
      if (
        child + 1 < length &&
        precedes(distances[child], rows[child], distances[child + 1], rows[child + 1])
      )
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

function precedes(distance: number, row: number, otherDistance: number, otherRow: number): boolean {
  return distance < otherDistance || (distance === otherDistance && row < otherRow);
}
