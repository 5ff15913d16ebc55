/**
 * Fits wide rows into 32-bit floats without changing their distances. A column that lies far from 0, such as a time,
 * would lose its differences to rounding, and very large or small numbers would overflow or vanish when squared.
 */

import { inTurn, type Ref } from "../../shared/storage/store.ts";
import { type Crew, task } from "../../shared/tasks/task.ts";
import type { Piece } from "../../table/chunks.ts";
import type { Box } from "../geometry/box.ts";
import type { Block, RawBlock, Stored, VectorBlock } from "./blocks.ts";

/** Coordinates whose extent lies between these need no scaling. */
const [SMALLEST_EXTENT, LARGEST_EXTENT] = [2 ** -10, 2 ** 30];

interface Frame {
  /** For each axis, the value of its range that is nearest to 0. */
  origin: Float64Array;
  /** A power of two, so that scaling by it rounds nothing. */
  unit: number;
}

export const powerOfTwoNear = (size: number): number => (size > 0 ? 2 ** Math.round(Math.log2(size)) : 1);

/** Any other rows are left as they are. */
export async function framed(
  pieces: readonly Piece<Stored>[],
  crew: Crew,
): Promise<{ blocks: Ref<Block>[]; unit: number }> {
  const blocks = pieces.map(({ content }) => content.block as Ref<RawBlock>);
  const extents = pieces.flatMap(({ content }) => content.extent ?? []);
  const asTheyAre = { blocks: blocks as Ref<Block>[], unit: 1 };
  if (extents.length === 0) return asTheyAre;
  const frame = await crew.once(async ({ store }) => {
    let whole: Box | undefined;
    for await (const box of inTurn(
      store,
      extents.map(({ box }) => box),
    ))
      whole = (whole ?? box).map((end, at) =>
        at % 2 === 0 ? Math.min(end, box[at]) : Math.max(end, box[at]),
      );
    return frameAround(whole as Box);
  });
  if (frame.unit === 1 && !frame.origin.some(Boolean) && extents.every(({ single }) => single))
    return asTheyAre;
  return {
    blocks: await crew.each(
      frameTask,
      blocks.map((block) => ({ block, frame })),
    ),
    unit: frame.unit,
  };
}

function frameAround(box: Box): Frame {
  const origin = new Float64Array(box.length / 2).map((_, axis) =>
    Math.min(Math.max(0, box[2 * axis]), box[2 * axis + 1]),
  );
  const extent = box.reduce((most, end, at) => Math.max(most, Math.abs(end - origin[at >>> 1])), 0);
  return { origin, unit: extent >= SMALLEST_EXTENT && extent <= LARGEST_EXTENT ? 1 : powerOfTwoNear(extent) };
}

export const frameTask = task(
  "frame-vectors",
  async ({ block, frame }: { block: Ref<RawBlock>; frame: Frame }, { store }): Promise<Ref<VectorBlock>> => {
    const { vectors, weights } = await store.get(block);
    const { origin, unit } = frame;
    const values = new Float32Array(vectors.values.length);
    for (let at = 0; at < values.length; )
      for (let axis = 0; axis < origin.length; axis++, at++)
        values[at] = (vectors.values[at] - origin[axis]) / unit;
    return store.put({ vectors: { ...vectors, values }, weights });
  },
);
