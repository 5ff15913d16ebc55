/** Dense shards of points. A worker holds its own terms, and one piece of the rows at a time. */

import { type DenseShard, denseOutline, strideOf } from "../../oracles/shards/dense-shard.ts";
import type { Ref } from "../../shared/storage/store.ts";
import { type Crew, task } from "../../shared/tasks/task.ts";
import type { Blocks, PointBlock } from "../features/blocks.ts";
import { rowsOfShare, type Share, sharesOf } from "../features/row-ranges.ts";
import { type Points, squaredDistance } from "../geometry/points.ts";
import { type Similarity, similarityAt } from "../metrics/base/similarity.ts";

interface Request extends Blocks<PointBlock> {
  similarity: Similarity;
  terms: Share<PointBlock>;
}

export function pointPairShards(
  table: Blocks<PointBlock>,
  terms: Blocks<PointBlock>,
  similarity: Similarity,
  count: number,
  crew: Crew,
): Promise<Ref<DenseShard>[]> {
  return crew.each(
    pointPairsTask,
    sharesOf(terms, count).map((terms) => ({ ...table, similarity, terms })),
  );
}

export const pointPairsTask = task("point-pairs", async (request: Request, { store }) => {
  const terms = await rowsOfShare(request.terms, store);
  const termCount = terms.points.count;
  return store.build(
    denseOutline(Float64Array, request.rowCount, { ...request.terms, weights: terms.weights }),
    async ({ offers }) => {
      for (const { content, firstRow } of request.pieces) {
        const { points } = await store.get(content);
        fillOffers(offers.subarray(firstRow * strideOf(termCount)), points, terms, request.similarity);
      }
    },
  );
});

function fillOffers(
  offers: DenseShard["offers"],
  rows: Points,
  { points, weights }: PointBlock,
  similarity: Similarity,
): void {
  const at = similarityAt(similarity);
  for (let row = 0; row < rows.count; row++) {
    for (let term = 0, entry = row * strideOf(points.count); term < points.count; term++)
      offers[entry++] = weights[term] * at(squaredDistance(rows, row, points, term));
  }
}
