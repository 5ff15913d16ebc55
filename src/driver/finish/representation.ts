/**
 * Works out which rows each pick represents, for facility location and spread. In a mixture, the first such part is
 * used.
 */

import { fetchIds } from "../../input/read-table.ts";
import type { Problem } from "../../job/problem.ts";
import type { Job } from "../../job/schema.ts";
import type { Figures, TermPicks } from "../../objectives/facility-location/figures.ts";
import { singlesOf, traitsOf } from "../../objectives/index.ts";
import { addPartialAnswer } from "../../oracles/base/queries.ts";
import { indexes, sum } from "../../shared/arrays.ts";
import { readInOrder } from "../../shared/storage/store.ts";
import type { SimilaritySpec } from "../../similarity/keys.ts";
import { assignTask } from "../../worker/assignment.ts";
import type { BatchOracle } from "../rounds/batch-oracle.ts";
import { assignShards } from "../rounds/prepared-parts.ts";

/** Which pick represents each row. Each list has an item for each row to represent, in order. */
export interface Representatives {
  /** The rows' ids. Null if the rows to represent are not the input's. */
  ids: string[] | null;
  /** The position of the row's pick in the selection, or NONE. */
  places: Uint32Array;
  /**
   * Spread has only distances. Facility location has distances too if its similarity is a constant minus a distance, or
   * if it has a radius.
   */
  similarities?: Float64Array;
  distances?: Float64Array;
}

export const facilityIn = ({ objective }: Job): SimilaritySpec | undefined =>
  singlesOf(objective).find((single) => traitsOf(single).representsRows) as SimilaritySpec | undefined;

/** `figures` has the answer already if a pass has measured the picks' gains. */
export async function representation(
  job: Job,
  { rowCount, table }: Problem,
  picks: Uint32Array,
  batchOracle: BatchOracle,
  figures?: Figures,
): Promise<{ weights?: number[]; representatives?: Representatives }> {
  const spec = facilityIn(job);
  if (!spec) return {};
  const { weights, terms } = figures?.weights
    ? { ...figures, weights: figures.weights }
    : await fromShards(spec, picks, batchOracle);
  if (!spec.representatives) return { weights: [...weights] };

  const length = sum(terms.map(({ rows }) => rows.length));
  const places = new Uint32Array(length);
  const similarities = terms[0]?.similarities && new Float64Array(length);
  const distances = terms[0]?.distances && new Float64Array(length);
  for (const some of terms) {
    some.rows.forEach((row, term) => {
      places[row] = some.places[term];
      if (similarities && some.similarities) similarities[row] = some.similarities[term];
      if (distances && some.distances) distances[row] = some.distances[term];
    });
  }
  const ids =
    spec.represent || length !== rowCount
      ? null
      : await fetchIds(table, job.input?.id, indexes(rowCount), batchOracle.context.runner);
  return {
    weights: [...weights],
    representatives: { ids, places, ...(similarities && { similarities }), ...(distances && { distances }) },
  };
}

async function fromShards(
  spec: SimilaritySpec,
  picks: Uint32Array,
  { parts, context: { runner, limits } }: BatchOracle,
): Promise<{ weights: Float64Array; terms: TermPicks[] }> {
  const request = {
    picks: await runner.store.put(picks, { brief: true }),
    eachTerm: Boolean(spec.representatives),
  };
  const tasks = assignShards(
    parts.filter(({ objective }) => objective === spec),
    picks.length,
    limits,
  );
  const replies = await runner.each(
    assignTask,
    tasks.map((groups) => ({ ...request, groups })),
  );
  const weights = new Float64Array(picks.length);
  const terms: TermPicks[] = [];
  for await (const some of readInOrder(runner.store, replies)) {
    for (const assignment of some) {
      addPartialAnswer(weights, assignment.weights);
      if (assignment.terms) terms.push(assignment.terms);
    }
  }
  return { weights, terms };
}
