/**
 * What a back end computes. There are two: native/ is C, and wasm/ is WebAssembly. They give the same bits, so a
 * selection does not depend on which one ran. All numbers that they are given must be finite.
 */

import type { Memory } from "../../shared/storage/wasm-memory.ts";
import type { Metric, Vectors } from "./vectors.ts";

/** Every query with every candidate. The queries may be in several parts, and are numbered through them all. */
export interface Pairs {
  metric: Metric;
  queries: readonly Vectors[];
  candidates: Vectors;
}

/** Is told of a pair. A query meets its candidates in their order, and a candidate meets its queries in theirs. */
export type Visit = (query: number, candidate: number, score: number) => void;

/** For each query, the best score so far and its candidate's place. A query whose score is Infinity is skipped. */
export interface Nearest {
  scores: Float64Array;
  places: Uint32Array;
}

/** For each query, `size` + 1 keys as in wasm/assembly/top.ts. A query skips the candidate that is its own row. */
export interface Heaps {
  size: number;
  keys: BigInt64Array;
  ownRows?: Uint32Array;
}

/**
 * Turns a score s into a similarity, with a parameter p. "clamped" keeps s between 0 and 1. For the others s is a negated
 * squared distance, −d². "squared" is p − d² and "distance" is p − d, both at least 0. "decay" is exp(−p d).
 */
export type Formula = "clamped" | "squared" | "distance" | "decay";

export type Entries = Uint16Array | Float32Array | Float64Array;

/** The rows of a dense shard, and each term's best entry so far. */
export interface DenseRows {
  /** The sum of how far the row's entries exceed the best ones. */
  gain(row: number): number;
  /** With `inOrder`, each row also raises the best entries, after its gain is measured. */
  gains(rows: Uint32Array, into: Float64Array, inOrder?: boolean): void;
  /** Raises the best entries to the row's, and returns the terms that rose. The next call overwrites that list. */
  raise(row: number): Uint32Array;
  /** Says that the best entries have changed in some other way. */
  reset(): void;
}

/**
 * The entries of a sparse shard, grouped by row. Most rows have none in a given shard, so a bitmap says which rows are
 * present. A present row's slot is the number of present rows before it. The stored name of the entries' values is `offers`.
 */
export interface SparseRows {
  /** A bitmap with one bit for each row. */
  present: Uint32Array;
  /** For each word of `present`, the number of bits set in the words before it. */
  before: Uint32Array;
  /** For each slot, where its entries start in `terms` and `offers`. */
  starts: Uint32Array;
  terms: Uint32Array;
  offers: Float32Array | Float64Array;
}

/** A k-d tree, as similarity/geometry/kd-tree.ts builds it. */
export interface Tree {
  points: { dimensions: number; coordinates: Float64Array };
  leafSize: number;
  rows: Uint32Array;
  boxes: Float64Array;
  earliest: Uint32Array;
}

/** For each point, `size` rows and their squared distances. The first `open` of them are a heap, with the worst on top. */
export interface NeighbourLists {
  size: number;
  open: number;
  rows: Uint32Array;
  distances: Float64Array;
}

export interface Kernels {
  name: string;

  /** Visits each pair whose score is above `thresholds[query]`. `visit` may raise that threshold. */
  scan(pairs: Pairs, thresholds: Float64Array, visit: Visit): void;
  /** Updates `best`. A candidate's place is `first` plus its number. `visit` is told of each one that is the best so far. */
  nearest(pairs: Pairs, best: Nearest, first: number, visit?: Visit): void;
  /** Adds the candidates, whose row numbers are `rows`, to the heaps of all the queries or of the `listed` ones. */
  collect(pairs: Pairs, rows: Uint32Array, heaps: Heaps, listed?: Uint32Array): void;
  /**
   * Writes each query's scores, `stride` apart. In 16 bits they are clamped between 0 and 1, which is `SHORT_ONE`. The
   * entries between the lines must be 0, and stay so.
   */
  scoreAll(pairs: Pairs, into: Float32Array | Uint16Array, stride: number): void;
  /** Turns lines of scores into similarities times `weights`, in place. A line's length is a multiple of 32. */
  toEntries(formula: Formula, lines: Float32Array, weights: Float32Array, parameter: number): void;

  /** `best` has the caller's own copy of the best entries. It is read at first, and again after each `reset`. */
  openDense(entries: Entries, best: Float64Array): DenseRows;

  /**
   * Writes each gain that is not 0, with its row's place in `rows`, and returns their number. With `inOrder`, each row
   * then raises `best`.
   */
  sparseGains(
    shard: SparseRows,
    best: Float64Array,
    rows: Uint32Array,
    inOrder: boolean,
    into: { places: Uint32Array; values: Float64Array },
  ): number;

  /**
   * Puts the tree's rows into each point's list, where they are nearer than its worst, or as near and earlier. With `isOwn`,
   * the points are the tree's own, and each skips itself.
   */
  searchTree(points: Float64Array, tree: Tree, lists: NeighbourLists, isOwn: boolean): void;

  allFinite(values: Float32Array): boolean;
  /**
   * Scales each row to length 1, and writes the sum of its squares. 16-bit rows are as `shortened` makes them. A row
   * of zeros stays so, and a row that is not finite gives no useful result.
   */
  scaleRows(
    values: Float32Array,
    columns: number,
    squares: Float64Array,
    into: Float32Array | Int16Array,
  ): void;
  /** Adds each row times its weight to its group's sums. `sums` has the groups from `first` on, and others are skipped. */
  addRows(
    values: Float64Array | Float32Array | Int16Array,
    columns: number,
    groups: Uint32Array,
    weights: Float64Array,
    first: number,
    sums: Float64Array,
  ): void;

  /**
   * Allocates memory that threads can share, and that is about to be filled. If it is for a dense shard, it may come with
   * the `memory` that lets `openDense` read it in place.
   */
  allocate(bytes: number, isDense: boolean): { buffer: SharedArrayBuffer; memory?: Memory };
  /** Gives the system back the memory that the process has freed, if the back end can. */
  releaseFreed(): void;
}

export const SHORT_ONE = 2 ** 15 - 1;
