/** The largest squared distance between two rows, which `squared-euclidean` needs. */

import { bestAmong, type Found } from "../../kernels/top-search.ts";
import type { Vectors } from "../../kernels/vectors.ts";
import { withWorkspace } from "../../kernels/workspace.ts";
import { indexes } from "../../shared/arrays.ts";
import { spreadRows } from "../../shared/random.ts";
import { inTurn, type Ref } from "../../shared/storage/store.ts";
import { type Crew, type Task, task } from "../../shared/tasks/task.ts";
import { largestSquaredDistance } from "../geometry/diameter.ts";
import type { Block, Blocks, PointBlock, VectorBlock } from "./blocks.ts";
import { joinParts, takeRows } from "./vector-rows.ts";

const SWEEPS = 3;
const SWEPT_ROWS = 256;

export async function exactDiameter(blocks: Ref<Block>[], crew: Crew): Promise<number> {
  return Math.max(
    ...(await crew.each(
      diameterTask,
      blocks.map((_, index) => blocks.slice(index)),
    )),
  );
}

/** From a row of the first block to a row of any. */
const diameterTask = task("diameter", async (blocks: Ref<Block>[], { store }) => {
  let first: Block | undefined;
  let largest = 0;
  for await (const block of inTurn(store, blocks, 1)) {
    first ??= block;
    if ("points" in block)
      largest = largestSquaredDistance((first as PointBlock).points, block.points, largest);
    else
      for (const score of (await farthest((first as VectorBlock).vectors, block.vectors)).scores)
        largest = Math.max(largest, score);
  }
  return largest;
});

const farthest = (queries: Vectors, among: Vectors): Promise<Found> =>
  withWorkspace((workspace) => bestAmong(workspace, "far", queries, among, 1));

/** A lower bound in linear time: from some rows go to the rows farthest from them, and again from those. */
export async function sweptDiameter({ rowCount, pieces }: Blocks<VectorBlock>, crew: Crew): Promise<number> {
  let rows = spreadRows(rowCount, SWEPT_ROWS);
  let largest = 0;
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    const [queries] = await takeRows(pieces, [rows], crew);
    const found = await crew.each(
      sweepTask,
      pieces.map(({ content }) => ({ queries, block: content })),
    );
    const ends = indexes(rows.length).map((query) => {
      const best = found.reduce(
        (best, { scores }, piece) => (scores[query] > found[best].scores[query] ? piece : best),
        0,
      );
      largest = Math.max(largest, found[best].scores[query]);
      return pieces[best].firstRow + found[best].rows[query];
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

export const DIAMETER_TASKS: Task[] = [diameterTask, sweepTask];
