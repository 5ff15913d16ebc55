/**
 * Centring and scaling, which fit wide rows into 32-bit floats without changing their distances. A column far from 0,
 * such as a time, would otherwise lose its differences to rounding. Very large or small numbers would overflow or
 * underflow when squared.
 */

import { log } from "../../shared/portable-math.ts";
import { type Ref, readInOrder } from "../../shared/storage/store.ts";
import { type TaskRunner, task } from "../../shared/tasks/task.ts";
import type { Chunk } from "../../table/chunks.ts";
import { type Box, boxAround } from "../geometry/box.ts";
import type { Block, RawBlock, Stored, VectorBlock } from "./blocks.ts";

/** Coordinates whose extent lies between these need no scaling. */
const [MIN_EXTENT, MAX_EXTENT] = [2 ** -10, 2 ** 30];

interface Centring {
  /** What to subtract on each axis: the value in the axis's range that is nearest to 0. */
  origin: Float64Array;
  /** What to divide by. It is a power of two, so that the division is exact. */
  unit: number;
}

export const powerOfTwoNear = (size: number): number =>
  size > 0 ? 2 ** Math.round(log(size) * Math.LOG2E) : 1;

/**
 * Centres and scales wide rows that are compared by distance, if they need it. It returns any other rows as they are.
 */
export async function centre(
  chunks: readonly Chunk<Stored>[],
  runner: TaskRunner,
): Promise<{ blocks: Ref<Block>[]; unit: number }> {
  const blocks = chunks.map(({ content }) => content.block as Ref<RawBlock>);
  const extents = chunks.flatMap(({ content }) => content.extent ?? []);
  const asTheyAre = { blocks: blocks as Ref<Block>[], unit: 1 };
  if (extents.length === 0) return asTheyAre;
  const centring = await runner.once(async ({ store }) => {
    let whole: Box | undefined;
    for await (const box of readInOrder(
      store,
      extents.map(({ box }) => box),
    ))
      whole = boxAround(whole ?? box, box);
    return centringFor(whole as Box);
  });
  if (centring.unit === 1 && !centring.origin.some(Boolean) && extents.every(({ single }) => single))
    return asTheyAre;
  return {
    blocks: await runner.each(
      centreTask,
      blocks.map((block) => ({ block, centring })),
    ),
    unit: centring.unit,
  };
}

function centringFor(box: Box): Centring {
  const origin = new Float64Array(box.length / 2).map((_, axis) =>
    Math.min(Math.max(0, box[2 * axis]), box[2 * axis + 1]),
  );
  const extent = box.reduce((most, end, at) => Math.max(most, Math.abs(end - origin[at >>> 1])), 0);
  return { origin, unit: extent >= MIN_EXTENT && extent <= MAX_EXTENT ? 1 : powerOfTwoNear(extent) };
}

export const centreTask = task(
  "centre-vectors",
  async (
    { block, centring }: { block: Ref<RawBlock>; centring: Centring },
    { store },
  ): Promise<Ref<VectorBlock>> => {
    const { vectors, weights } = await store.get(block);
    const { origin, unit } = centring;
    const values = new Float32Array(vectors.values.length);
    for (let at = 0; at < values.length; )
      for (let axis = 0; axis < origin.length; axis++, at++)
        values[at] = (vectors.values[at] - origin[axis]) / unit;
    return store.put({ vectors: { ...vectors, values }, weights });
  },
);
