/** Builds facility location's dense shards. A worker holds its own terms, and one piece of the rows at a time. */
import { indexes, joined } from "../arrays.ts";
import { joinedPoints, type Points, pointsAt, squaredDistance } from "../geometry/points.ts";
import { inTurn, type Ref, type Store } from "../storage/store.ts";
import { type Crew, type Task, task } from "../task.ts";
import type { DenseShard } from "./dense-shard.ts";
import type { Block, PointTable } from "./facility-location.ts";
import { shareOf } from "./objective.ts";
import { type Similarity, similarityAt } from "./similarity.ts";

interface Request extends PointTable {
  similarity: Similarity;
  terms: [start: number, end: number];
}

export function allPairsShards(
  { rowCount, pieces }: PointTable,
  similarity: Similarity,
  count: number,
  crew: Crew,
): Promise<Ref<DenseShard>[]> {
  return crew.each(
    allPairsTask,
    indexes(count).map((index) => ({ rowCount, pieces, similarity, terms: shareOf(rowCount, index, count) })),
  );
}

const allPairsTask = task("all-pairs", async (request: Request, { store }): Promise<Ref<DenseShard>> => {
  const terms = await termsOf(request, store);
  const termCount = terms.points.count;
  const offers = new Float64Array(request.rowCount * termCount);
  const blocks = request.pieces.map(({ content }) => content);
  let done = 0;
  for await (const { points } of inTurn(store, blocks, 1)) {
    fillOffers(offers.subarray(done * termCount), points, terms, request.similarity);
    done += points.count;
  }
  return store.put({ kind: "dense", termCount, offers });
});

function fillOffers(
  offers: Float64Array,
  rows: Points,
  { points, weights }: Block,
  similarity: Similarity,
): void {
  const at = similarityAt(similarity);
  for (let row = 0, entry = 0; row < rows.count; row++) {
    for (let term = 0; term < points.count; term++)
      offers[entry++] = weights[term] * at(squaredDistance(rows, row, points, term));
  }
}

async function termsOf({ pieces, terms: [start, end] }: Request, store: Store): Promise<Block> {
  const points: Points[] = [];
  const weights: Float64Array[] = [];
  for (const { firstRow, rowCount, content } of pieces) {
    const [from, to] = [Math.max(0, start - firstRow), Math.min(rowCount, end - firstRow)];
    if (from >= to) continue;
    const block = await store.get(content);
    points.push(pointsAt(block.points, indexes(to).slice(from)));
    weights.push(block.weights.slice(from, to));
  }
  return { points: joinedPoints(points), weights: joined(Float64Array, weights) };
}

export const ALL_PAIRS_TASKS: Task[] = [allPairsTask];
