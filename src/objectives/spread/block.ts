/**
 * Picks farthest points within one block: the rows that are now farthest from the picks. Distances only fall as picks are
 * added, so while the block's farthest row beats the first row outside it, it is the farthest of the whole table. The
 * same holds for a small group within the block, whose pairs are all compared at once.
 *
 * A row's score is that of its nearest pick, so the lowest score is the farthest. Ties go to the earliest row.
 */

import { type Constraints, openFeasible } from "../../constraints/intersection/constraints.ts";
import { kernels } from "../../kernels/index.ts";
import { strideOf } from "../../oracles/shards/dense-shard.ts";
import { rowsWhere, selectFirst, valuesAt } from "../../shared/arrays.ts";
import type { Ref } from "../../shared/storage/store.ts";
import { task } from "../../shared/tasks/task.ts";
import { type Block, blockAt } from "../../similarity/features/blocks.ts";
import { squaredDistance } from "../../similarity/geometry/points.ts";
import type { Measure } from "../../similarity/metrics/base/similarity.ts";
import { metricOf } from "../../similarity/metrics/index.ts";
import { distanceOfScore, slackOf } from "../../similarity/passes/scale.ts";
import { Terms } from "../../similarity/passes/terms.ts";

const GROUP_ROWS = 128;

export interface BlockRequest {
  block: Ref<Block>;
  measure: Measure;
  /** The block's rows and their scores. A score of −Infinity stands for "no pick yet". */
  rows: Uint32Array;
  scores: Float64Array;
  /** Null if the rows are all to be picked in their order, and only their distances are wanted. */
  choice: {
    constraints: Ref<Constraints>;
    /** The picks so far, without the included rows. */
    picks: Uint32Array;
    /** The farthest allowed row outside the block, if there is one, and its score. A typed array can hold −Infinity. */
    outside: { row: number; score: Float64Array } | null;
    /** It takes this many rows even if they do not beat `outside`. */
    atLeast: number;
    minDistance: number;
  } | null;
}

/** `distances` has each new pick's distance from the earlier ones. `isExact` is false if `atLeast` forced a pick. */
export interface BlockPicks {
  picks: Uint32Array;
  /** The new picks' features. */
  block: Ref<Block>;
  distances: Float64Array;
  isExact: boolean;
}

/** The scores of all the pairs of a block's rows. */
export function pairScores(block: Block, measure: Measure): (a: number, b: number) => number {
  if ("points" in block) return (a, b) => 0 - squaredDistance(block.points, a, block.points, b);
  const { vectors } = block;
  const stride = strideOf(vectors.count);
  const scores = new Float32Array(vectors.count * stride);
  kernels().scoreAll({ metric: metricOf(measure), queries: [vectors], candidates: vectors }, scores, stride);
  return (a, b) => scores[a * stride + b];
}

/** A row's distance from its score. Before the first pick it is Infinity. */
export function distanceFor(measure: Measure, wide: boolean): (score: number) => number {
  const distanceOf = distanceOfScore(measure, wide);
  return (score) => (score === -Infinity ? Infinity : distanceOf(score));
}

/** The least distance that counts as reaching `minDistance`. */
export const reaching = (minDistance: number, wide: boolean): number => minDistance * (1 - slackOf(wide));

export const blockTask = task(
  "farthest-in-block",
  async ({ measure, rows, choice, ...input }: BlockRequest, { store }): Promise<BlockPicks> => {
    const block = await store.get(input.block);
    const range = { first: 0, parts: [{ content: input.block, from: 0, to: rows.length }] };
    const terms = await Terms.open({ measure, range, count: rows.length }, store);
    const distanceOf = distanceFor(measure, "vectors" in block);
    const feasible = choice && openFeasible(await store.get(choice.constraints), choice.picks);
    // A row that is picked, or can no longer be, gets the score Infinity, which the kernels skip.
    const scores = input.scores.map((score, at) => (choice && block.weights[at] === 0 ? Infinity : score));
    const [picks, distances]: number[][] = [[], []];
    let isExact = true;

    const isBefore = (at: number, score: number, row: number): boolean =>
      scores[at] < score || (scores[at] === score && rows[at] < row);
    const beatsOutside = (at: number): boolean =>
      !choice?.outside || isBefore(at, choice.outside.score[0], choice.outside.row);
    const isOpen = (at: number): boolean => {
      const isClosed =
        scores[at] === Infinity ||
        (choice &&
          (!(beatsOutside(at) || picks.length < choice.atLeast) ||
            distanceOf(scores[at]) < choice.minDistance ||
            feasible?.measure(rows[at])));
      if (isClosed) scores[at] = Infinity;
      return !isClosed;
    };
    const farthestFirst = (a: number, b: number): number =>
      choice ? (isBefore(a, scores[b], rows[b]) ? -1 : Number(a !== b)) : a - b;

    for (let open = rowsWhere(rows.length, isOpen); open.length > 0; open = open.filter(isOpen)) {
      const first = selectFirst(open, GROUP_ROWS + 1, farthestFirst).toSorted(farthestFirst);
      const [group, next] = [first.subarray(0, GROUP_ROWS), first.at(GROUP_ROWS)];
      const scoreOf = pairScores(blockAt(block, group), measure);
      const added: number[] = [];
      for (;;) {
        let best = -1;
        for (let i = 0; i < group.length; i++)
          if (scores[group[i]] < Infinity && (best < 0 || farthestFirst(group[i], group[best]) < 0)) best = i;
        if (best < 0 || (next !== undefined && farthestFirst(next, group[best]) < 0)) break;
        const at = group[best];
        if (!isOpen(at)) continue;
        isExact &&= beatsOutside(at);
        picks.push(at);
        distances.push(distanceOf(scores[at]));
        added.push(at);
        feasible?.push(rows[at]);
        scores[at] = Infinity;
        for (let i = 0; i < group.length; i++)
          scores[group[i]] = Math.max(scores[group[i]], scoreOf(best, i));
      }
      if (next !== undefined) await terms.nearest(blockAt(block, added), scores);
    }
    return {
      picks: valuesAt(rows, picks),
      block: await store.put(blockAt(block, picks)),
      distances: new Float64Array(distances),
      isExact,
    };
  },
  "Picking the farthest rows",
);
