/**
 * The rounds of spread. Each picks within a block of the farthest rows, and then measures every row against the new
 * picks.
 */

import { type Constraints, openFeasible } from "../../constraints/intersection/constraints.ts";
import type { Nearest } from "../../kernels/base/interface.ts";
import { concat, rowsWhere, selectFirst, valuesAt } from "../../shared/arrays.ts";
import { type Ref, readInOrder } from "../../shared/storage/store.ts";
import { type TaskRunner, task } from "../../shared/tasks/task.ts";
import type { Block } from "../../similarity/features/blocks.ts";
import { fetchRows, maxBlockRows, type Space } from "../../similarity/passes/space.ts";
import { type Part, type RowSet, sizeOfSet, Terms } from "../../similarity/passes/terms.ts";
import { NONE } from "../../table/where.ts";
import { type BlockRequest, blockTask, distanceFor } from "./block.ts";

const MAX_BLOCK_ROWS = 2 ** 16;

/** Some picks, and how far every row is from them. Checkpoints store it. */
export interface Farthest {
  /** The picks, with the included rows first, and each one's distance from those before it. */
  picks: Uint32Array;
  gaps: Float64Array;
  /**
   * For each row, the score of its nearest pick and that pick's place. A pick, and a row of zeros under cosine, has
   * Infinity.
   */
  scores: Float64Array;
  places: Uint32Array;
  /** Whether every pick that was chosen was the farthest allowed row. */
  isExact: boolean;
}

export interface PassContext {
  space: Space & { features: NonNullable<Space["features"]> };
  constraints: Constraints;
  rules: Ref<Constraints>;
  runner: TaskRunner;
}

export const noPicks = (rowCount: number): Farthest => ({
  picks: new Uint32Array(0),
  gaps: new Float64Array(0),
  scores: new Float64Array(rowCount).fill(-Infinity),
  places: new Uint32Array(rowCount).fill(NONE),
  isExact: true,
});

export const blockRowsOf = ({ features }: PassContext["space"]): number =>
  Math.min(MAX_BLOCK_ROWS, maxBlockRows(features));

/** Each row's distance from its nearest pick. It is 0 for a pick, and for a row that is similar to nothing. */
export function distancesOf({ scores }: Farthest, { features }: PassContext["space"]): Float64Array {
  const distanceOf = distanceFor(features.measure, features.wide);
  return scores.map((score) => (score === Infinity ? 0 : distanceOf(score)));
}

/** The `count` farthest rows that could be picked next, with the nearest of them last. `isWanted` narrows the choice. */
export function farthestRows(
  { picks, scores }: Farthest,
  count: number,
  minDistance: number,
  { space: { features }, constraints }: PassContext,
  isWanted: (row: number) => boolean = () => true,
): Uint32Array {
  const distanceOf = distanceFor(features.measure, features.wide);
  const feasible = openFeasible(constraints, picks.subarray(constraints.included.length));
  const open = rowsWhere(
    scores.length,
    (row) =>
      scores[row] < Infinity &&
      isWanted(row) &&
      distanceOf(scores[row]) >= minDistance &&
      feasible.measure(row) === 0,
  );
  const farthestFirst = (a: number, b: number): number =>
    scores[a] === scores[b] ? a - b : scores[a] - scores[b];
  return selectFirst(open, count, farthestFirst).toSorted(farthestFirst);
}

/** One round: it picks among `rows` as `choice` says, and then passes over all rows. */
export async function pickAmong(
  state: Farthest,
  rows: Uint32Array,
  choice: BlockRequest["choice"],
  { space, runner }: PassContext,
): Promise<Farthest> {
  const [{ content }] = await fetchRows(space, rows, runner);
  const [found] = await runner.each(blockTask, [
    {
      block: content as Ref<Block>,
      measure: space.features.measure,
      rows,
      scores: valuesAt(state.scores, rows),
      choice,
    },
  ]);
  const [scores, places] = [state.scores.slice(), state.places.slice()];
  const first = state.picks.length;
  for (const [i, row] of found.picks.entries()) [scores[row], places[row]] = [Infinity, first + i];

  const set: RowSet = found.picks.length > 0 ? [{ content: found.block, count: found.picks.length }] : [];
  const starts = space.terms.map((_, i) => sizeOfSet(space.terms.slice(0, i)));
  const sections = await runner.store.putSections(
    space.terms.map(({ count }, i) => scores.subarray(starts[i], starts[i] + count)),
  );
  const replies = await runner.each(
    distancesTask,
    space.terms.map((part, i) => ({ part, set, scores: sections[i] })),
  );
  let row = 0;
  for await (const nearest of readInOrder(runner.store, replies)) {
    for (let term = 0; term < nearest.scores.length; term++, row++) {
      if (nearest.scores[term] === scores[row]) continue;
      scores[row] = nearest.scores[term];
      places[row] = scores[row] === Infinity ? NONE : first + nearest.places[term];
    }
  }
  return {
    picks: concat(Uint32Array, [state.picks, found.picks]),
    gaps: concat(Float64Array, [state.gaps, found.distances]),
    scores,
    places,
    isExact: state.isExact && found.isExact,
  };
}

/** One round that takes the next of `given`, a list of picks whose first ones the state has already. */
export function takeGiven(state: Farthest, given: Uint32Array, context: PassContext): Promise<Farthest> {
  const done = state.picks.length;
  return pickAmong(state, given.slice(done, done + blockRowsOf(context.space)), null, context);
}

export const distancesTask = task(
  "distances-to-picks",
  async (
    { part, set, scores }: { part: Part; set: RowSet; scores: Ref<Float64Array> },
    { store },
  ): Promise<Ref<Nearest>> => {
    const [terms, known] = await Promise.all([Terms.open(part, store), store.get(scores)]);
    const thresholds = terms.thresholds().map((threshold, term) => Math.max(threshold, known[term]));
    return store.send(await terms.nearest(set, thresholds));
  },
  "Measuring the rows against the new picks",
);

/** The least distance between two picks, or 0 if there are not two. */
export function leastGapOf(gaps: Float64Array): number {
  const least = gaps.reduce((a, b) => Math.min(a, b), Infinity);
  return least === Infinity ? 0 : least;
}
