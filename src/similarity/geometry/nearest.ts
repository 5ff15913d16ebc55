import { squaredDistanceToBox } from "./box.ts";
import { type KdTree, middle, type Outline } from "./kd-tree.ts";
import { squaredDistance } from "./points.ts";

/**
 * Finds the `size` nearest rows to every point of one tree. A point's own row always counts, and ties go to the
 * earliest row. With `apart`, the points are not candidates themselves, so all their neighbours come from other trees.
 * Other trees are searched one at a time, so it never needs all the points at once.
 */
export class NearestSearch {
  /**
   * The `size` neighbours of each position, and their squared distances. Each position's list is a heap, with the worst
   * on top.
   */
  readonly rows: Uint32Array;
  readonly distances: Float64Array;
  /**
   * How many of each position's slots the search fills. Unless the points are apart, the last slot holds the point's
   * own row.
   */
  private readonly open: number;
  private position = 0;
  private heap = 0;

  /**
   * It searches `own` at once, unless `apart` is set. All the searched trees together must have at least `size` points.
   */
  constructor(
    private readonly own: KdTree,
    private readonly size: number,
    { apart = false } = {},
  ) {
    this.open = apart ? size : size - 1;
    this.rows = new Uint32Array(own.points.count * size);
    this.distances = new Float64Array(this.rows.length).fill(Infinity);
    if (apart) return;
    own.rows.forEach((row, position) => {
      this.rows[(position + 1) * size - 1] = row;
      this.distances[(position + 1) * size - 1] = 0;
    });
    this.search(own);
  }

  /** The largest squared distance to any neighbour so far. A region further away than this cannot improve any list. */
  get reach(): number {
    let reach = 0;
    for (let heap = 0; heap < this.rows.length; heap += this.size)
      reach = Math.max(reach, this.distances[heap]);
    return reach;
  }

  /** Whether a tree could hold a better neighbour for any point. */
  needs({ box, earliest }: Outline): boolean {
    if (this.open === 0) return false;
    return this.own.rows.some((_, position) => {
      this.heap = position * this.size;
      return this.beatsWorst(squaredDistanceToBox(this.own.points, position, box, 0), earliest);
    });
  }

  search(tree: KdTree): void {
    if (this.open === 0) return;
    for (this.position = 0; this.position < this.own.points.count; this.position++) {
      this.heap = this.position * this.size;
      if (this.beatsWorst(this.distanceToNode(tree, 1), tree.earliest[1]))
        this.visit(tree, 1, 0, tree.points.count);
    }
  }

  private visit(tree: KdTree, node: number, start: number, end: number): void {
    const { points, leafSize, rows, earliest } = tree;
    if (end - start <= leafSize) {
      const { own, position } = this;
      for (let other = start; other < end; other++) {
        const distance = squaredDistance(own.points, position, points, other);
        if (this.beatsWorst(distance, rows[other]) && (tree !== own || other !== position))
          this.replaceWorst(distance, rows[other]);
      }
      return;
    }
    const split = middle(start, end);
    const left = 2 * node;
    const toLeft = this.distanceToNode(tree, left);
    const toRight = this.distanceToNode(tree, left + 1);
    const leftFirst = toLeft <= toRight;
    if (leftFirst && this.beatsWorst(toLeft, earliest[left])) this.visit(tree, left, start, split);
    if (this.beatsWorst(toRight, earliest[left + 1])) this.visit(tree, left + 1, split, end);
    if (!leftFirst && this.beatsWorst(toLeft, earliest[left])) this.visit(tree, left, start, split);
  }

  private distanceToNode({ boxes }: KdTree, node: number): number {
    return squaredDistanceToBox(this.own.points, this.position, boxes, node);
  }

  private beatsWorst(distance: number, row: number): boolean {
    return precedes(distance, row, this.distances[this.heap], this.rows[this.heap]);
  }

  private replaceWorst(distance: number, row: number): void {
    const { rows, distances, heap } = this;
    const end = heap + this.open;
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

function precedes(distance: number, row: number, otherDistance: number, otherRow: number): boolean {
  return distance < otherDistance || (distance === otherDistance && row < otherRow);
}
