/** Dense shards of points. A worker holds its own terms, and one piece of the rows at a time. */
import { indexes, joined, shareOf } from "../../arrays.ts";
import { joinedPoints, type Points, pointsAt, squaredDistance } from "../../geometry/points.ts";
import { overlapping } from "../../inputs.ts";
import type { Ref, Store } from "../../storage/store.ts";
import { type Crew, task } from "../../task.ts";
import { type DenseShard, denseOutline, strideOf } from "../dense-shard.ts";
import type { Blocks, PointBlock } from "./blocks.ts";
import { type Similarity, similarityAt } from "./similarity.ts";

interface Request extends Blocks<PointBlock> {
  similarity: Similarity;
  terms: [start: number, end: number];
}

export function pointPairShards(
  { rowCount, pieces }: Blocks<PointBlock>,
  similarity: Similarity,
  count: number,
  crew: Crew,
): Promise<Ref<DenseShard>[]> {
  return crew.each(
    pointPairsTask,
    indexes(count).map((index) => ({ rowCount, pieces, similarity, terms: shareOf(rowCount, index, count) })),
  );
}

export const pointPairsTask = task("point-pairs", async (request: Request, { store }) => {
  const terms = await termsOf(request, store);
  const termCount = terms.points.count;
  return store.build(denseOutline(Float64Array, request.rowCount, termCount), async ({ offers }) => {
    for (const { content, firstRow } of request.pieces) {
      const { points } = await store.get(content);
      fillOffers(offers.subarray(firstRow * strideOf(termCount)), points, terms, request.similarity);
    }
  });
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

async function termsOf({ pieces, terms: [start, end] }: Request, store: Store): Promise<PointBlock> {
  const points: Points[] = [];
  const weights: Float64Array[] = [];
  for (const { content, from, to } of overlapping(pieces, start, end)) {
    const block = await store.get(content);
    points.push(pointsAt(block.points, indexes(to).slice(from)));
    weights.push(block.weights.slice(from, to));
  }
  return { points: joinedPoints(points), weights: joined(Float64Array, weights) };
}
