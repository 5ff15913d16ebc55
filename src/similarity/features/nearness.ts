/** How similar each row of one set is to the nearest row of another. The search is exact, whatever `neighbors` says. */

import { bestAmong } from "../../kernels/top-search.ts";

import { allRows } from "../../shared/arrays.ts";
import { type Ref, readInOrder } from "../../shared/storage/store.ts";
import { type Task, type TaskRunner, task } from "../../shared/tasks/task.ts";
import { placesByChunk } from "../../table/chunks.ts";
import { buildKdTree, type KdTree } from "../geometry/kd-tree.ts";
import { NearestSearch } from "../geometry/nearest.ts";
import type { Points } from "../geometry/points.ts";
import type { Measure } from "../metrics/base/similarity.ts";
import { metricOf, similarityAt, similarityOfScore } from "../metrics/index.ts";
import { type Block, type Blocks, blockAt, type PointBlock, type VectorBlock } from "./blocks.ts";

export async function blocksOfRows(
  { chunks }: Blocks,
  rows: Ref<Uint32Array>,
  runner: TaskRunner,
): Promise<Ref<Block>[]> {
  const places = placesByChunk(chunks, [...(await runner.store.get(rows))]);
  const requests = chunks.map(({ content }, chunk) => ({ block: content, positions: places[chunk] }));
  return runner.each(
    takeBlockTask,
    requests.filter(({ positions }) => positions.length > 0),
  );
}

const takeBlockTask = task(
  "take-block",
  async ({ block, positions }: { block: Ref<Block>; positions: number[] }, { store }) =>
    store.put(blockAt(await store.get(block), positions)),
);

/** For each chunk, each row's weight times its largest similarity to a row of `others`. */
export function nearnessTo(
  others: Ref<Block>[],
  { chunks }: Blocks,
  measure: Measure,
  runner: TaskRunner,
): Promise<Ref<Float64Array>[]> {
  return runner.each(
    nearnessTask,
    chunks.map(({ content }) => ({ block: content, others, measure })),
  );
}

const nearnessTask = task(
  "nearness",
  async ({ measure, ...input }: { block: Ref<Block>; others: Ref<Block>[]; measure: Measure }, { store }) => {
    const block = await store.get(input.block);
    const best = new Float64Array(block.weights.length);
    for await (const other of readInOrder(store, input.others, 1)) {
      const found =
        "points" in block
          ? betweenPoints(block, other as PointBlock, measure)
          : betweenVectors(block, other as VectorBlock, measure);
      for (let row = 0; row < best.length; row++)
        best[row] = Math.max(best[row], block.weights[row] * found[row]);
    }
    return store.put(best);
  },
);

function betweenPoints(rows: PointBlock, others: PointBlock, { similarity }: Measure): Float64Array {
  const treeOf = (points: Points): KdTree => buildKdTree(points, allRows(points.count)).tree;
  const tree = treeOf(rows.points);
  const search = new NearestSearch(tree, 1, { apart: true });
  search.search(treeOf(others.points));
  const at = similarityAt(similarity);
  const found = new Float64Array(rows.points.count);
  for (const [position, row] of tree.rows.entries()) found[row] = at(search.distances[position]);
  return found;
}

function betweenVectors(rows: VectorBlock, others: VectorBlock, measure: Measure): Float64Array {
  const { scores } = bestAmong(metricOf(measure), rows.vectors, others.vectors, 1);
  return Float64Array.from(scores, similarityOfScore(measure));
}

export const NEARNESS_TASKS: Task[] = [takeBlockTask, nearnessTask];
