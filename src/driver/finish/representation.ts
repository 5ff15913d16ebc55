/**
 * Works out which rows each pick represents, for facility location and spread. In a mixture, the first such part is
 * used.
 */

import type { Problem } from "../../job/problem.ts";
import type { Job } from "../../job/schema.ts";
import type { Figures, StoredTerms } from "../../objectives/facility-location/figures.ts";
import { singlesOf, traitsOf } from "../../objectives/index.ts";
import { addPartialAnswer } from "../../oracles/base/queries.ts";
import { indexes, sum } from "../../shared/arrays.ts";
import { type Ref, readInOrder } from "../../shared/storage/store.ts";
import type { TaskRunner } from "../../shared/tasks/task.ts";
import type { SimilaritySpec } from "../../similarity/keys.ts";
import { assignTask } from "../../worker/assignment.ts";
import { sortTermsTask, writeTermsTask } from "../../worker/representative-rows.ts";
import type { BatchOracle } from "../rounds/batch-oracle.ts";
import { assignShards } from "../rounds/prepared-parts.ts";

/** A block of representatives.csv has this many rows, unless that makes too many blocks. */
const [BLOCK_ROWS, MAX_BLOCKS] = [2 ** 16, 256];

/** Which pick represents each row. */
export interface Representatives {
  terms: StoredTerms[];
  /** The header of representatives.csv, and its other lines in blocks. */
  header?: string[];
  rows: Ref<Uint8Array>[];
}

export const facilityIn = ({ objective }: Job): SimilaritySpec | undefined =>
  singlesOf(objective).find((single) => traitsOf(single).representsRows) as SimilaritySpec | undefined;

/** Whether the rows to represent are the input's own, and not those of another file or of a matrix that is not square. */
export const representsInput = (job: Job, { rowCount }: Problem, termCount: number): boolean =>
  !facilityIn(job)?.represent && termCount === rowCount;

/** `figures` has the answer already if a pass has measured the picks' gains. */
export async function representation(
  job: Job,
  picks: Uint32Array,
  batchOracle: BatchOracle,
  figures?: Figures,
): Promise<{ weights?: number[]; terms?: StoredTerms[] }> {
  const spec = facilityIn(job);
  if (!spec) return {};
  const { weights, terms } = figures?.weights
    ? { ...figures, weights: figures.weights }
    : await fromShards(spec, picks, batchOracle);
  return { weights: Array.from(weights), ...(spec.representatives && { terms }) };
}

/** Has the workers make the lines of representatives.csv. `selected` has the picks' ids. */
export async function representativesOf(
  job: Job,
  problem: Problem,
  terms: StoredTerms[],
  selected: Ref<string[]>[],
  runner: TaskRunner,
): Promise<Representatives> {
  const termCount = sum(terms.map(({ count }) => count));
  const blockRows = Math.max(BLOCK_ROWS, Math.ceil(termCount / MAX_BLOCKS));
  const blockCount = Math.ceil(termCount / blockRows);
  const sorted =
    blockCount === 1
      ? terms.map(({ ref }) => [ref])
      : await runner.each(
          sortTermsTask,
          terms.map(({ ref }) => ({ terms: ref, blockRows, blockCount })),
        );
  const isInput = representsInput(job, problem, termCount);
  const blocks = await runner.each(
    writeTermsTask,
    indexes(blockCount).map((block) => ({
      sections: sorted.map((sections) => sections[block]),
      first: block * blockRows,
      count: Math.min(blockRows, termCount - block * blockRows),
      selected,
      source: isInput ? { table: problem.table, id: job.input?.id } : undefined,
    })),
  );
  return { terms, header: blocks[0]?.header, rows: blocks.map(({ lines }) => lines) };
}

async function fromShards(
  spec: SimilaritySpec,
  picks: Uint32Array,
  { parts, context: { runner, limits } }: BatchOracle,
): Promise<{ weights: Float64Array; terms: StoredTerms[] }> {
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
  const terms: StoredTerms[] = [];
  for await (const some of readInOrder(runner.store, replies)) {
    for (const assignment of some) {
      addPartialAnswer(weights, assignment.weights);
      if (assignment.terms) terms.push(assignment.terms);
    }
  }
  return { weights, terms };
}
