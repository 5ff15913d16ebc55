/** Divides space into cells by k-means on a sample. A row's neighbours are then sought in the cells nearest to it. */

import { type Metric, shortened, type Vectors, vectorsAt } from "../../kernels/base/vectors.ts";
import { bestAmong } from "../../kernels/top-search.ts";

import { evenRange, indexes } from "../../shared/arrays.ts";

import type { NewCentreSums } from "../metrics/base/centres.ts";
import type { Measure } from "../metrics/base/similarity.ts";
import { onVectors } from "../metrics/index.ts";

const ITERATIONS = 5;
/**
 * A centre with more than this many times the average number of rows, as for a row with many copies, is split into
 * several cells.
 */
const CROWDED = 4;
/** How many of a centre's nearest centres are considered as the next one in the order. */
const LINKS = 64;

/** How an approximate search compares rows. */
interface Searching {
  metric: Metric;
  /** Turns stored vectors into those that `metric` reads. */
  forSearch(vectors: Vectors): Vectors;
  centres: NewCentreSums;
}

/** Dot products are searched in 16 bits. */
export function searchingFor({ similarity }: Measure): Searching {
  const { metric, centres } = onVectors(similarity);
  return metric === "dot"
    ? { metric: "short", forSearch: shortened, centres }
    : { metric, forSearch: (vectors) => vectors, centres };
}

export interface KMeansCells {
  /** The centres, ordered so that each is near the one before it. */
  centres: Vectors;
  /** Centre c has the cells from `firsts[c]` up to `firsts[c + 1]`. Its rows are spread over them by row number. */
  firsts: Uint32Array;
  /**
   * The region of each cell. A region is a run of consecutive cells, and all regions have about the same number of
   * rows.
   */
  regions: Uint32Array;
}

export function cellOf({ firsts }: KMeansCells, centre: number, row: number): number {
  return firsts[centre] + (row % (firsts[centre + 1] - firsts[centre]));
}

/** Runs k-means on the sample. It searches with `metric`, and returns the centres, as `forSearch` gives the vectors. */
export function findCells(
  { metric, forSearch, centres: newSums }: Searching,
  sample: Vectors,
  centreCount: number,
  regionCount: number,
): KMeansCells {
  let centres = vectorsAt(
    sample,
    indexes(centreCount).map((i) => evenRange(sample.count, i, centreCount)[0]),
  );
  let sizes: number[] = [];

  const queries = forSearch(sample);
  for (let step = 0; step < ITERATIONS; step++) {
    const nearest = bestAmong(metric, queries, forSearch(centres), 1).rows;
    ({ centres, sizes } = means(sample, nearest, centres.count, newSums));
  }
  centres = forSearch(centres);

  const order = chain(metric, centres);
  const meanSize = sample.count / centreCount;
  const firsts = [0];
  const regions: number[] = [];
  let before = 0;
  for (const centre of order) {
    const parts = sizes[centre] > CROWDED * meanSize ? Math.round(sizes[centre] / (2 * meanSize)) : 1;
    for (let part = 0; part < parts; part++)
      regions.push(
        Math.floor(((before + (sizes[centre] * (part + 0.5)) / parts) * regionCount) / sample.count),
      );
    before += sizes[centre];
    firsts.push(regions.length);
  }
  return {
    centres: vectorsAt(centres, order),
    firsts: new Uint32Array(firsts),
    regions: new Uint32Array(regions),
  };
}

/** The update step of k-means. A centre with no members is dropped. */
function means(
  { dimensions, values }: Vectors,
  nearest: Uint32Array,
  count: number,
  newSums: NewCentreSums,
): { centres: Vectors; sizes: number[] } {
  const sums = newSums(count, dimensions);
  const sizes = new Array<number>(count).fill(0);
  for (const centre of nearest) sizes[centre]++;
  sums.add(values, nearest, new Float64Array(nearest.length).fill(1), 0);
  const kept = indexes(count).filter((centre) => sizes[centre] > 0);
  const centres = { count: kept.length, dimensions, values: new Float32Array(kept.length * dimensions) };
  for (const [i, centre] of kept.entries()) sums.write(centre, centres.values, i * dimensions, sizes[centre]);
  return { centres, sizes: kept.map((centre) => sizes[centre]) };
}

/**
 * Orders the centres by the nearest-neighbour heuristic: from each centre, it goes to the nearest one not yet visited.
 */
function chain(metric: Metric, centres: Vectors): number[] {
  const { size, rows } = bestAmong(metric, centres, centres, Math.min(LINKS, centres.count));
  const left = new Set(indexes(centres.count));
  const order: number[] = [];
  for (let next: number | undefined = 0; next !== undefined; ) {
    const last: number = next;
    order.push(last);
    left.delete(last);
    next =
      rows.subarray(last * size, (last + 1) * size).find((centre) => left.has(centre)) ??
      left.values().next().value;
  }
  return order;
}

/**
 * Visits the cells of `centres` in order, starting with the row's own, until the visited cells hold `budget` rows.
 * `visit` is told how many rows the earlier cells hold.
 */
export function probe(
  cells: KMeansCells,
  sizes: Uint32Array,
  centres: Uint32Array,
  row: number,
  budget: number,
  visit: (cell: number, before: number) => void,
): void {
  let seen = 0;
  for (const centre of centres) {
    for (let turn = 0; turn < cells.firsts[centre + 1] - cells.firsts[centre]; turn++) {
      const cell = cellOf(cells, centre, row + turn);
      visit(cell, seen);
      seen += sizes[cell];
      if (seen >= budget) return;
    }
  }
}
