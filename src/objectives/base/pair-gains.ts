/** Measures gains over all pairs, for the objectives that add up every pair of a term and a pick. */

import type { PairWeights } from "../../oracles/pairs/pair-weights.ts";
import { type Ref, readInOrder } from "../../shared/storage/store.ts";
import { type Task, type TaskRunner, task } from "../../shared/tasks/task.ts";
import { fetchRows, type Space } from "../../similarity/passes/space.ts";
import { type Part, type RowSet, Terms } from "../../similarity/passes/terms.ts";

/** A similarity below this fraction of a row's similarity to itself is left out of sums, so that far rows cost nothing. */
const NEGLIGIBLE = 1e-14;

/** Thresholds that let through every pair that matters to a sum. */
export function sumThresholds(terms: Terms): Float64Array {
  const { top, similarityOf } = terms.scale;
  const least = terms.scoreAt(NEGLIGIBLE * similarityOf(top));
  return terms.thresholds().map((threshold) => Math.max(threshold, least));
}

/** Runs a task on each part of the terms, and adds up the parts' gains in order. */
export async function sumOfGains<Request>(
  gainsTask: Task<Request & { part: Part }, Ref<Float64Array>>,
  request: Request,
  space: Space,
  count: number,
  runner: TaskRunner,
): Promise<Float64Array> {
  const parts = await runner.each(
    gainsTask,
    space.terms.map((part) => ({ ...request, part })),
  );
  const gains = new Float64Array(count);
  for await (const some of readInOrder(runner.store, parts))
    for (let i = 0; i < count; i++) gains[i] += some[i];
  return gains;
}

/** The picks' gains under a quadratic objective, in one pass. */
export async function pairGains(
  weights: PairWeights,
  space: Space,
  picks: Uint32Array,
  runner: TaskRunner,
): Promise<Float64Array> {
  const set = await fetchRows(space, picks, runner);
  return sumOfGains(pairGainsTask, { set, picks, weights }, space, picks.length, runner);
}

export const pairGainsTask = task(
  "pair-gains",
  async (
    { part, set, picks, weights }: { part: Part; set: RowSet; picks: Uint32Array; weights: PairWeights },
    { store },
  ): Promise<Ref<Float64Array>> => {
    const { reward, penalty, self } = weights;
    const terms = await Terms.open(part, store);
    const places = new Map(Array.from(picks, (row, place) => [row, place]));
    const ownPlaces = Int32Array.from(terms.data.rows, (row) => places.get(row) ?? -1);
    const thresholds = sumThresholds(terms).map((least, term) =>
      reward > 0 || ownPlaces[term] >= 0 ? least : Infinity,
    );
    // The kernels fix only the order in which a term meets picks, and a pick meets terms. So each has its own sums.
    const [gains, paid] = [new Float64Array(picks.length), new Float64Array(picks.length)];
    await terms.scan(set, thresholds, (term, place, score) => {
      const similarity = terms.valueOf(term, score);
      const own = ownPlaces[term];
      gains[place] += reward * similarity;
      // The later of two picks pays for their pair.
      if (own > place) paid[own] += penalty * similarity;
      else if (own >= 0) gains[place] -= (own === place ? self : penalty) * similarity;
    });
    return store.put(gains.map((gain, place) => gain - paid[place]));
  },
  "Measuring the picks on all rows",
);
