/**
 * Builds a reduced problem, on which greedy can choose a few picks from very many rows. The rows to represent can be
 * sampled, but good candidates are rare, so they are sought among all rows.
 *
 * 1. A pass measures every term against some seed rows, and a weighted sample of the terms is drawn.
 * 2. k-means on the sample gives several centres for each pick.
 * 3. A pass assigns every row to a centre. The rows nearest the centres, and more that the constraints need, are the
 *    candidates.
 * 4. Each sampled term lists its best candidates. Those lists are the shards.
 */

import type { Constraints } from "../../constraints/intersection/constraints.ts";
import type { Graph } from "../../oracles/shards/size.ts";
import { type SparseShard, sparseShard } from "../../oracles/shards/sparse-shard.ts";
import type { Ref } from "../../shared/storage/store.ts";
import { type TaskRunner, task } from "../../shared/tasks/task.ts";
import { raiseToLocalFloors } from "../../similarity/build/local-floors.ts";
import { type FeatureSpace, measureSeeds } from "../../similarity/build/open-space.ts";
import { partCountOf, reducedSize } from "../../similarity/pass-sizes.ts";
import { kMeans } from "../../similarity/passes/k-means.ts";
import { asParts, drawSamples } from "../../similarity/passes/sample.ts";
import { fetchRows, maxBlockRows, termsAfter } from "../../similarity/passes/space.ts";
import { type Part, type RowSet, sizeOfSet, Terms } from "../../similarity/passes/terms.ts";
import { topLists } from "../../similarity/passes/top-lists.ts";
import { assignCells, rankedCells } from "./candidates/cells.ts";
import { allowedAlone, chooseCandidates } from "./candidates/choose.ts";

export const K_MEANS_STEPS = 4;

/** Builds the shards, and records in `graph` how many candidates and terms they have. */
export async function reducedShards(
  space: FeatureSpace,
  constraints: Constraints,
  graph: Graph,
  runner: TaskRunner,
): Promise<Ref<SparseShard>[]> {
  const { features } = space;
  const { rowCount, included, maxPicks } = constraints;
  const all = await termsAfter(included, space, runner);
  const termCount = sizeOfSet(all);
  const size = reducedSize(rowCount, termCount, included.length + maxPicks, features);

  const measured = await measureSeeds(space, all, runner);
  const blockRows = size.terms / partCountOf(size.terms, size.candidates, features);
  const [sample, start] = await drawSamples(
    measured,
    [
      { count: size.terms, blockRows, byShortfall: 0.5 },
      { count: size.centres, blockRows: maxBlockRows(features), byShortfall: 0.5 },
    ],
    0,
    runner,
  );
  runner.round("sample", termCount);
  const terms = size.terms < termCount && sample.length > 0 ? asParts(sample, all[0]) : all;

  const steps = { least: K_MEANS_STEPS, most: K_MEANS_STEPS, width: features, picks: 0 };
  const centres = await kMeans(terms, start.length > 0 ? start : measured.seeds, steps, runner);

  const assigned = await assignCells(space, centres, runner);
  const rows = await runner.once(async (runner) =>
    chooseCandidates(
      await rankedCells(assigned, centres, allowedAlone(constraints), runner),
      size.candidates,
      constraints,
    ),
  );
  runner.round("candidates", rowCount);

  const candidates = await fetchRows(space, rows, runner);
  const listed = Math.max(1, Math.min(rows.length, Math.ceil((size.listed * rows.length) / size.candidates)));
  Object.assign(graph, { candidates: rows.length, sampledRows: sizeOfSet(terms) });
  return runner.each(
    reducedShardTask,
    terms.map((part) => ({ part, candidates, rows, listed, rowCount })),
  );
}

export const reducedShardTask = task(
  "reduced-shard",
  async (
    {
      rows,
      listed,
      ...input
    }: { part: Part; candidates: RowSet; rows: Uint32Array; listed: number; rowCount: number },
    { store },
  ): Promise<Ref<SparseShard>> => {
    const terms = await Terms.open(input.part, store);
    const { weights } = terms.data;
    const { slots, sizes, places, scores } = await topLists(
      terms,
      input.candidates,
      listed,
      terms.thresholds(),
    );
    const [bests, worsts] = [new Float64Array(terms.count), new Float64Array(terms.count)];
    for (let term = 0; term < terms.count; term++) {
      for (let at = slots[term]; at < slots[term] + sizes[term]; at++) {
        scores[at] = terms.valueOf(term, scores[at]);
        bests[term] = Math.max(bests[term], scores[at]);
      }
      worsts[term] = sizes[term] > 0 ? scores[slots[term]] : 0;
    }
    const floors = new Float64Array(terms.count);
    if (listed < rows.length) raiseToLocalFloors(floors, { bests, worsts, weights });

    const starts = new Uint32Array(terms.count + 1);
    let count = 0;
    for (let term = 0; term < terms.count; starts[++term] = count) {
      for (let at = slots[term]; at < slots[term] + sizes[term]; at++) {
        if (scores[at] <= floors[term]) continue;
        places[count] = rows[places[at]];
        scores[count++] = scores[at] - floors[term];
      }
    }
    const entries = { starts, rows: places.subarray(0, count), offers: scores };
    return store.put(
      sparseShard(input.rowCount, entries, { termRows: terms.data.rows, termWeights: weights }),
    );
  },
  "Comparing the sample with the candidates",
);
