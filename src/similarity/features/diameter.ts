/** Measures how far apart the rows lie, for the similarities that depend on it. Each result is a squared distance. */

import type { Vectors } from "../../kernels/base/vectors.ts";
import { bestAmong, type TopRows } from "../../kernels/top-search.ts";

import { indexes, sum } from "../../shared/arrays.ts";
import { spreadRows } from "../../shared/random.ts";
import { type Ref, readInOrder } from "../../shared/storage/store.ts";
import { type TaskWave, wave } from "../../shared/tasks/cost.ts";
import { type Task, type TaskRunner, task } from "../../shared/tasks/task.ts";
import { type Box, boxAround, boxOfRows } from "../geometry/box.ts";
import { largestSquaredDistance } from "../geometry/diameter.ts";
import {
  type Block,
  type Blocks,
  type FeatureSizes,
  numbersOf,
  type PointBlock,
  type VectorBlock,
} from "./blocks.ts";
import { joinParts, takeRows } from "./vector-rows.ts";

const SWEEPS = 3;
const SWEPT_ROWS = 256;

export async function exactDiameter(blocks: Ref<Block>[], runner: TaskRunner): Promise<number> {
  return Math.max(
    ...(await runner.each(
      diameterTask,
      blocks.map((_, index) => blocks.slice(index)),
    )),
  );
}

/** The largest squared distance from a row of the first block to a row of any block. */
const diameterTask = task("diameter", async (blocks: Ref<Block>[], { store }) => {
  let first: Block | undefined;
  let largest = 0;
  for await (const block of readInOrder(store, blocks, 1)) {
    first ??= block;
    if ("points" in block)
      largest = largestSquaredDistance((first as PointBlock).points, block.points, largest);
    else
      for (const score of farthest((first as VectorBlock).vectors, block.vectors).scores)
        largest = Math.max(largest, score);
  }
  return largest;
});

const farthest = (queries: Vectors, among: Vectors): TopRows => bestAmong("far", queries, among, 1);

/**
 * A lower bound in linear time, by farthest-point sweeps: find the rows farthest from a sample, and then repeat from
 * those.
 */
export async function sweptDiameter(
  { rowCount, chunks }: Blocks<VectorBlock>,
  runner: TaskRunner,
): Promise<number> {
  let rows = spreadRows(rowCount, SWEPT_ROWS);
  let largest = 0;
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    const [queries] = await takeRows(chunks, [rows], runner);
    const found = await runner.each(
      sweepTask,
      chunks.map(({ content }) => ({ queries, block: content })),
    );
    const ends = indexes(rows.length).map((query) => {
      const best = found.reduce(
        (best, { scores }, chunk) => (scores[query] > found[best].scores[query] ? chunk : best),
        0,
      );
      largest = Math.max(largest, found[best].scores[query]);
      return chunks[best].firstRow + found[best].rows[query];
    });
    rows = [...new Set(ends)].sort((a, b) => a - b);
  }
  return largest;
}

const sweepTask = task(
  "sweep",
  async (input: { queries: Ref<Vectors>[]; block: Ref<VectorBlock> }, { store }) =>
    farthest(await joinParts(input.queries, store), (await store.get(input.block)).vectors),
);

/** The diagonal of the box around all the rows. */
export async function boxDiagonal(blocks: Ref<Block>[], runner: TaskRunner): Promise<number> {
  const box = (await runner.each(boxTask, blocks)).reduce(boxAround);
  return sum(indexes(box.length / 2).map((axis) => (box[2 * axis + 1] - box[2 * axis]) ** 2));
}

export const boxTask = task("bounding-box", async (ref: Ref<Block>, { store }): Promise<Box> => {
  const { dimensions, values } = numbersOf(await store.get(ref));
  return boxOfRows(values, dimensions);
});

export const DIAMETER_TASKS: Task[] = [diameterTask, sweepTask, boxTask];

/** The cost of `exactDiameter`. Each chunk is compared with half of the others, on average. */
export const diameterWaves = (
  { chunks, rowsBytes, allPairsSeconds }: FeatureSizes,
  wide: boolean,
): TaskWave[] => [
  wave(diameterTask, chunks, {
    gets: (chunks + 1) / 2,
    puts: 0,
    bytes: (rowsBytes * chunks) / 2,
    seconds: wide ? allPairsSeconds / 2 : 0,
  }),
];
