/**
 * k-means over terms, for any similarity. A member pulls its centre by its weight times the slope of the similarity.
 * That gives the mean for squared distances and cosines, and Weiszfeld's step towards the geometric median for
 * distances.
 */

import { indexes } from "../../shared/arrays.ts";
import { bytesOf } from "../../shared/codec.ts";
import { getAll, type Ref } from "../../shared/storage/store.ts";
import { type Task, type TaskRunner, task } from "../../shared/tasks/task.ts";
import { type Block, blockLike, numbersOf } from "../features/blocks.ts";
import { MEANS } from "../metrics/base/centres.ts";
import type { Measure } from "../metrics/base/similarity.ts";
import { onVectors } from "../metrics/index.ts";
import { stepsInOneTask, type Width, wholeSteps } from "../pass-sizes.ts";
import { type Part, type RowSet, sizeOfSet, Terms } from "./terms.ts";

/**
 * The slope of a distance is infinite at the centre itself. So it is taken no nearer than this fraction of the members'
 * mean gap in score.
 */
const MIN_GAP = 0.05;
const SLOPE_STEP = 0.01;

/** For each term, its nearest centre, and how strongly it pulls that. */
interface Members {
  centres: Uint32Array;
  pulls: Float64Array;
}

export interface KMeansRequest {
  /** Each step uses one term in this many, and is a round. If one task can quickly take them all, they are one round. */
  strides: readonly number[];
  /** If one task can quickly take more steps on all the terms, it takes up to this many in all. */
  most?: number;
  width: Width;
  /** The picks so far, for the ledger. */
  picks: number;
}

/** Moves the centres, and keeps their order. A centre with no members stays where it is. */
export async function kMeans(
  parts: Part[],
  start: RowSet,
  { strides, most = 0, width, picks }: KMeansRequest,
  runner: TaskRunner,
): Promise<RowSet> {
  const termCount = sizeOfSet(parts);
  const spare = Math.floor(stepsInOneTask(termCount, sizeOfSet(start), width) - wholeSteps(strides));
  const blocks = start.map(({ content }, i) => ({
    block: content as Ref<Block>,
    first: sizeOfSet(start.slice(0, i)),
  }));
  const setOf = (moved: Ref<Block>[]): RowSet => start.map(({ count }, i) => ({ content: moved[i], count }));
  if (blocks.length === 1 && spare >= 0) {
    const more = indexes(Math.min(spare, most - strides.length)).map(() => 1);
    const moved = await runner.each(settleTask, [
      { parts, block: blocks[0].block, strides: [...strides, ...more] },
    ]);
    runner.round("k-means", termCount, picks);
    return setOf(moved);
  }
  let centres = start;
  for (const [step, stride] of strides.entries()) {
    const members = await runner.each(
      membersTask,
      parts.map((part) => ({ part, centres, stride, step })),
    );
    const requests = blocks.map(({ first }, i) => ({
      parts,
      members,
      first,
      block: centres[i].content as Ref<Block>,
    }));
    centres = setOf(await runner.each(centresTask, requests));
    runner.round("k-means", termCount, picks);
  }
  return centres;
}

function membersOf(
  terms: Terms,
  { scores, places }: { scores: Float64Array; places: Uint32Array },
  centreCount: number,
): Members {
  const { top } = terms.scale;
  const [gaps, counts] = [new Float64Array(centreCount), new Uint32Array(centreCount)];
  for (let term = 0; term < terms.count; term++) {
    if (!Number.isFinite(scores[term])) continue;
    gaps[places[term]] += top - scores[term];
    counts[places[term]]++;
  }
  const pulls = new Float64Array(terms.count);
  for (let term = 0; term < terms.count; term++) {
    if (!Number.isFinite(scores[term])) continue;
    const gap = Math.max(top - scores[term], (MIN_GAP * gaps[places[term]]) / counts[places[term]]);
    if (!(gap > 0)) continue;
    pulls[term] = (terms.valueOf(term, top - gap * (1 - SLOPE_STEP)) - terms.valueOf(term, top - gap)) / gap;
  }
  return { centres: places, pulls };
}

/** Sums up the members of one block of centres. `first` is the number of its first centre. */
function centreMover(
  block: Block,
  first: number,
  [part]: Part[],
): { add(terms: Terms, members: Members): void; moved(): Block } {
  const { count, dimensions, values } = numbersOf(block);
  const { similarity } = (part as { measure: Measure }).measure;
  const sums = ("points" in block ? MEANS : onVectors(similarity).centres)(count, dimensions);
  const totals = new Float64Array(count);
  return {
    add(terms, { centres, pulls }) {
      let start = 0;
      for (const { count: rowCount, values: rows } of terms.blocks.map(numbersOf)) {
        sums.add(rows, centres.subarray(start), pulls.subarray(start), first);
        start += rowCount;
      }
      for (let term = 0; term < terms.count; term++) {
        const centre = centres[term] - first;
        if (pulls[term] > 0 && centre >= 0 && centre < count) totals[centre] += pulls[term];
      }
    },
    moved() {
      const moved = values.slice();
      totals.forEach((total, centre) => {
        if (total > 0) sums.write(centre, moved, centre * dimensions, total);
      });
      return blockLike(block, moved, block.weights);
    },
  };
}

export const membersTask = task(
  "assign-members",
  async (
    { part, centres, stride, step }: { part: Part; centres: RowSet; stride: number; step: number },
    { store },
  ): Promise<Ref<Members>> => {
    const terms = await Terms.open(part, store);
    return store.put(
      membersOf(terms, await terms.nearest(centres, terms.thresholds(stride, step)), sizeOfSet(centres)),
    );
  },
  "Clustering a sample",
);

const centresTask = task(
  "move-centres",
  async (input: { parts: Part[]; members: Ref<Members>[]; block: Ref<Block>; first: number }, { store }) => {
    const [block, members] = await Promise.all([store.get(input.block), getAll(store, input.members)]);
    const mover = centreMover(block, input.first, input.parts);
    for (const [i, part] of input.parts.entries()) mover.add(await Terms.open(part, store), members[i]);
    return store.put(mover.moved());
  },
);

/** Takes a step for each stride, and stops early once a step on all the terms leaves the centres where they are. */
export const settleTask = task(
  "settle-centres",
  async (
    { parts, strides, ...input }: { parts: Part[]; block: Ref<Block>; strides: number[] },
    { store },
  ) => {
    const opened = await Promise.all(parts.map((part) => Terms.open(part, store)));
    let block = await store.get(input.block);
    for (const [step, stride] of strides.entries()) {
      const mover = centreMover(block, 0, parts);
      for (const terms of opened)
        mover.add(
          terms,
          membersOf(terms, await terms.nearest(block, terms.thresholds(stride, step)), block.weights.length),
        );
      const before = numbersOf(block).values;
      block = mover.moved();
      if (stride === 1 && bytesOf(before).equals(bytesOf(numbersOf(block).values))) break;
    }
    return store.put(block);
  },
  "Clustering a sample",
);

export const K_MEANS_TASKS: Task[] = [membersTask, centresTask, settleTask];
