import type { Nearest, NeighbourLists } from "../../kernels/base/interface.ts";
import { kernels } from "../../kernels/index.ts";
import { allRows } from "../../shared/arrays.ts";
import { squaredDistanceToBox } from "./box.ts";
import { buildKdTree, type KdTree, type Outline } from "./kd-tree.ts";
import type { Points } from "./points.ts";

/**
 * Finds the `size` nearest rows to every point of one tree. A point's own row always counts, and ties go to the
 * earliest row. With `apart`, the points are not candidates themselves, so all their neighbours come from other trees.
 * Other trees are searched one at a time, so it never needs all the points at once.
 */
export class NearestSearch implements NeighbourLists {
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
  readonly open: number;

  /**
   * It searches `own` at once, unless `apart` is set. All the searched trees together must have at least `size` points.
   */
  constructor(
    private readonly own: KdTree,
    readonly size: number,
    { apart = false } = {},
  ) {
    this.open = apart ? size : size - 1;
    this.rows = new Uint32Array(own.points.count * size);
    this.distances = new Float64Array(this.rows.length).fill(Infinity);
    if (apart) return;
    for (let position = 0; position < own.rows.length; position++) {
      this.rows[(position + 1) * size - 1] = own.rows[position];
      this.distances[(position + 1) * size - 1] = 0;
    }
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
    const { own, rows, distances, size } = this;
    for (let position = 0; this.open > 0 && position < own.rows.length; position++) {
      const distance = squaredDistanceToBox(own.points, position, box, 0);
      const worst = position * size;
      if (distance < distances[worst] || (distance === distances[worst] && earliest < rows[worst]))
        return true;
    }
    return false;
  }

  search(tree: KdTree): void {
    if (this.open > 0) kernels().searchTree(this.own.points.coordinates, tree, this, tree === this.own);
  }
}

/**
 * Finds each point's nearest candidate, with ties going to the earliest. A score is a negated squared distance. If the
 * point's own is lower, it gets that score, and the place `first` plus the candidate's number.
 */
export function nearestPoints(
  points: Points,
  candidates: Points,
  { scores, places }: Nearest,
  first: number,
): void {
  const { tree } = buildKdTree(candidates, allRows(candidates.count));
  const lists = {
    size: 1,
    open: 1,
    rows: new Uint32Array(points.count),
    distances: new Float64Array(points.count),
  };
  for (let point = 0; point < points.count; point++) lists.distances[point] = -scores[point];
  kernels().searchTree(points.coordinates, tree, lists, false);
  for (let point = 0; point < points.count; point++) {
    if (lists.distances[point] === -scores[point]) continue;
    scores[point] = 0 - lists.distances[point];
    places[point] = first + lists.rows[point];
  }
}
