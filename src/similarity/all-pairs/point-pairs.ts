/** Builds dense shards from points. A worker holds its own terms, and one chunk of the rows at a time. */

import { type DenseShard, denseOutline, strideOf } from "../../oracles/shards/dense-shard.ts";
import type { Ref } from "../../shared/storage/store.ts";
import { type TaskRunner, task } from "../../shared/tasks/task.ts";
import type { Blocks, PointBlock } from "../features/blocks.ts";
import { type RowRange, readRange, rowRanges } from "../features/row-ranges.ts";
import { type Points, squaredDistance } from "../geometry/points.ts";
import type { Similarity } from "../metrics/base/similarity.ts";
import { similarityAt } from "../metrics/index.ts";

interface Request extends Blocks<PointBlock> {
  similarity: Similarity;
  terms: RowRange<PointBlock>;
}

export function pointPairShards(
  table: Blocks<PointBlock>,
  terms: Blocks<PointBlock>,
  similarity: Similarity,
  count: number,
  runner: TaskRunner,
): Promise<Ref<DenseShard>[]> {
  return runner.each(
    pointPairsTask,
    rowRanges(terms, count).map((terms) => ({ ...table, similarity, terms })),
  );
}

export const pointPairsTask = task("point-pairs", async (request: Request, { store }) => {
  const terms = await readRange(request.terms, store);
  const termCount = terms.points.count;
  return store.build(
    denseOutline(Float64Array, request.rowCount, { ...request.terms, weights: terms.weights }),
    async ({ offers: entries }) => {
      for (const { content, firstRow } of request.chunks) {
        const { points } = await store.get(content);
        fillEntries(entries.subarray(firstRow * strideOf(termCount)), points, terms, request.similarity);
      }
    },
  );
});

function fillEntries(
  entries: DenseShard["offers"],
  rows: Points,
  { points, weights }: PointBlock,
  similarity: Similarity,
): void {
  const at = similarityAt(similarity);
  for (let row = 0; row < rows.count; row++) {
    for (let term = 0, entry = row * strideOf(points.count); term < points.count; term++)
      entries[entry++] = weights[term] * at(squaredDistance(rows, row, points, term));
  }
}
