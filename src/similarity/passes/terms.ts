/**
 * A pass compares many rows, the terms, with a few others, and stores no similarities. This file has a worker's side of
 * that: it opens one part of the terms, and scans it against a set of rows.
 *
 * Pairs are compared by their score, which ranks them as the similarity does and is quicker to compute.
 */

import type { Nearest, Pairs, Visit } from "../../kernels/base/interface.ts";
import type { Metric, Vectors } from "../../kernels/base/vectors.ts";
import { kernels } from "../../kernels/index.ts";
import { type EntryShard, RowView } from "../../oracles/shards/row-view.ts";
import type { Terms as ShardTerms } from "../../oracles/shards/terms.ts";
import { concat, rowsFrom, rowsWhere, valuesAt } from "../../shared/arrays.ts";
import { mix } from "../../shared/random.ts";
import type { Ref, Store } from "../../shared/storage/store.ts";
import type { Block, PointBlock, VectorBlock } from "../features/blocks.ts";
import { type RowRange, viewRange } from "../features/row-ranges.ts";
import { buildKdTree, type KdTree } from "../geometry/kd-tree.ts";
import { nearestPoints } from "../geometry/nearest.ts";
import { concatPoints, pointsAt } from "../geometry/points.ts";
import { scanPoints } from "../geometry/scan.ts";
import type { Measure } from "../metrics/base/similarity.ts";
import { metricOf } from "../metrics/index.ts";
import { type SparseBlock, scanSparse } from "../sparse/block.ts";
import { type Scale, scaleOf } from "./scale.ts";

/** Each term's cap and floor, times its weight, as in build/references.ts. */
export interface Limits {
  caps?: Float64Array;
  floors?: Float64Array;
  /** The score of the nearest row in `owned`. */
  owned?: Float64Array;
}

/** Some terms, with their row numbers. Points that are often scanned are in the order of their `tree`. */
export type TermBlock = Block & Limits & { rows: Uint32Array; tree?: Pick<KdTree, "leafSize" | "boxes"> };

/** Terms that one task can hold. Their similarities come from features, or are the entries of a user's matrix. */
export type Part = { count: number; limits?: Ref<Limits> } & (
  | ({ measure: Measure } & ({ block: Ref<TermBlock> } | { range: RowRange<Block> }))
  | { shard: Ref<EntryShard & ShardTerms>; constant?: number }
  | { sparse: Ref<SparseBlock>; first: number }
);

/** The rows that terms are compared with, in order. For a matrix, a block has only their numbers. */
export type RowSet = { content: Ref<Others>; count: number }[];

type Others = Block | SparseBlock | { rows: Uint32Array };

export const sizeOfSet = (set: readonly { count: number }[]): number =>
  set.reduce((total, { count }) => total + count, 0);

type ScanBlock = (others: Others, thresholds: Float64Array, visit: Visit, inOrder: boolean) => void;

export class Terms {
  readonly count: number;

  private constructor(
    readonly data: Limits & { rows: Uint32Array; weights: Float64Array },
    readonly scale: Scale,
    private readonly scanBlock: ScanBlock,
    private readonly store: Store,
    /** The terms' features, in one block or several. A matrix and sparse vectors have none. */
    readonly blocks: readonly Block[] = [],
    /** Set if the terms are vectors. */
    readonly metric?: Metric,
  ) {
    this.count = data.rows.length;
  }

  static async open(part: Part, store: Store): Promise<Terms> {
    const limits = part.limits && (await store.get(part.limits));
    if ("shard" in part) {
      const shard = await store.get(part.shard);
      const { constant } = part;
      const scale: Scale = {
        top: constant ?? 1,
        similarityOf: (score) => score,
        distanceOf: constant === undefined ? null : (score) => Math.max(0, constant - score),
      };
      const data = { rows: shard.termRows, weights: shard.termWeights, ...limits };
      return new Terms(data, scale, entryScanner(shard), store);
    }
    if ("sparse" in part) {
      const block = await store.get(part.sparse);
      const scale: Scale = {
        top: 1,
        similarityOf: (score) => Math.min(1, Math.max(0, score)),
        distanceOf: null,
      };
      const data = { rows: rowsFrom(part.first, part.count), weights: block.weights, ...limits };
      return new Terms(
        data,
        scale,
        (others, thresholds, visit) => scanSparse(block, others as SparseBlock, thresholds, visit),
        store,
      );
    }
    if ("block" in part) {
      const block = await store.get(part.block);
      return Terms.ofFeatures({ ...block, ...limits }, [block], part.measure, store);
    }
    const blocks = await viewRange(part.range, store);
    const weights = concat(
      Float64Array,
      blocks.map((block) => block.weights),
    );
    const data = { rows: rowsFrom(part.range.first, part.count), weights, ...limits };
    return Terms.ofFeatures(data, blocks, part.measure, store);
  }

  private static ofFeatures(data: Terms["data"], blocks: Block[], measure: Measure, store: Store): Terms {
    const metric = "vectors" in blocks[0] ? metricOf(measure) : undefined;
    const scanBlock = metric ? vectorScanner(blocks, metric) : pointScanner(blocks as PointBlock[]);
    return new Terms(data, scaleOf(blocks[0], measure), scanBlock, store, blocks, metric);
  }

  /** What a row with this score is worth to a term: their similarity times its weight, within its limits. */
  valueOf(term: number, score: number): number {
    if (score === -Infinity) return 0;
    const { weights, caps, floors } = this.data;
    const entry = weights[term] * this.scale.similarityOf(score);
    return Math.max(0, (caps ? Math.min(entry, caps[term]) : entry) - (floors ? floors[term] : 0));
  }

  /** A score at or below which the similarity is at most `similarity`. It is found by bisection. */
  scoreAt(similarity: number): number {
    const { top, similarityOf } = this.scale;
    let [near, far] = [1e-160, 1e160];
    if (similarityOf(top - far) > similarity) return -Infinity;
    for (let step = 0; step < 24; step++) {
      const between = Math.sqrt(near) * Math.sqrt(far);
      if (similarityOf(top - between) > similarity) near = between;
      else far = between;
    }
    return top - far;
  }

  /**
   * Thresholds that let any pair through, except that they skip terms without weight. They also skip all but one term,
   * chosen at random by `seed`, in each run of `every`.
   */
  thresholds(every = 1, seed = 0): Float64Array {
    const { weights } = this.data;
    const thresholds = new Float64Array(this.count).fill(Infinity);
    const salt = mix(this.data.rows[0] + mix(seed + 1));
    for (let start = 0; start < thresholds.length; start += every) {
      const term = every === 1 ? start : start + (mix(start + salt) % every);
      if (term < thresholds.length && weights[term] > 0) thresholds[term] = -Infinity;
    }
    return thresholds;
  }

  /** Yields a set's blocks, each with the place of its first row. */
  async *blocksOf(set: RowSet | Block): AsyncGenerator<[block: Others, first: number]> {
    if (!Array.isArray(set)) return yield [set, 0];
    for (const [i, { content }] of set.entries())
      yield [await this.store.get(content), sizeOfSet(set.slice(0, i))];
  }

  /** Visits each pair whose score is above the term's threshold. With `inOrder`, a term meets the set's rows in order. */
  async scan(set: RowSet | Block, thresholds: Float64Array, visit: Visit, inOrder = false): Promise<void> {
    for await (const [block, first] of this.blocksOf(set))
      this.scanBlock(block, thresholds, shifted(visit, first), inOrder);
  }

  /**
   * For each term, the best score in the set, and that row's place. `scores` starts as the thresholds. With `visit`, a term
   * meets the set's rows in order, and `visit` is told of each that is its best so far.
   */
  async nearest(set: RowSet | Block, scores = this.thresholds(), visit?: Visit): Promise<Nearest> {
    const { metric } = this;
    const places = new Uint32Array(this.count);
    if (!metric && (visit || this.blocks.length === 0)) {
      const raise: Visit = (term, place, score) => {
        scores[term] = score;
        places[term] = place;
        visit?.(term, place, score);
      };
      await this.scan(set, scores, raise, Boolean(visit));
      return { scores, places };
    }
    const best = { scores, places };
    if (metric) {
      for await (const [block, first] of this.blocksOf(set))
        kernels().nearest(pairsOf(metric, this.blocks, block), best, first, visit && shifted(visit, first));
      return best;
    }
    const points = concatPoints(this.blocks.map((own) => (own as PointBlock).points));
    for await (const [block, first] of this.blocksOf(set))
      nearestPoints(points, (block as PointBlock).points, best, first);
    return best;
  }
}

const shifted = (visit: Visit, first: number): Visit =>
  first === 0 ? visit : (term, place, score) => visit(term, first + place, score);

export const vectorsOf = (blocks: readonly Block[]): Vectors[] =>
  blocks.map((block) => (block as VectorBlock).vectors);

const pairsOf = (metric: Metric, terms: readonly Block[], others: Others): Pairs => ({
  metric,
  queries: vectorsOf(terms),
  candidates: (others as VectorBlock).vectors,
});

/** Points that are often scanned are stored in one block, with a tree. Others get a tree for each scan. */
function pointScanner(blocks: (PointBlock & Pick<TermBlock, "tree">)[]): ScanBlock {
  const [{ tree: stored, points }] = blocks;
  if (stored)
    return (others, ...request) =>
      scanPoints({ ...stored, points }, (others as PointBlock).points, ...request);
  return (others, thresholds, visit, inOrder) => {
    const open = rowsWhere(thresholds.length, (term) => thresholds[term] < Infinity);
    if (open.length === 0) return;
    const { tree } = buildKdTree(pointsAt(concatPoints(blocks.map((block) => block.points)), open), open);
    const inTree = valuesAt(thresholds, tree.rows);
    const visitPoint: Visit = (point, place, score) => {
      visit(tree.rows[point], place, score);
      inTree[point] = thresholds[tree.rows[point]];
    };
    scanPoints(tree, (others as PointBlock).points, inTree, visitPoint, inOrder);
  };
}

const vectorScanner =
  (blocks: readonly Block[], metric: Metric): ScanBlock =>
  (others, thresholds, visit) =>
    kernels().scan(pairsOf(metric, blocks, others), thresholds, visit);

/** A score is an entry without the term's weight. */
function entryScanner(shard: EntryShard & ShardTerms): ScanBlock {
  const view = new RowView(shard);
  const factors = shard.termWeights.map((weight) => (weight > 0 ? view.unit / weight : 0));
  return (others, thresholds, visit) =>
    (others as { rows: Uint32Array }).rows.forEach((row, place) => {
      view.seek(row);
      for (let entry = view.start; entry < view.end; entry++) {
        const term = view.termAt(entry);
        const score = view.entries[entry] * factors[term];
        if (score > thresholds[term]) visit(term, place, score);
      }
    });
}
