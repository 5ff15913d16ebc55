/** Selects, joins and arranges blocks of terms. A block of vectors that it returns is fit only to be stored. */

import { vectorsToStore } from "../../kernels/base/vectors.ts";
import { concat, valuesAt } from "../../shared/arrays.ts";
import type { Block, PointBlock, VectorBlock } from "../features/blocks.ts";
import { buildKdTree } from "../geometry/kd-tree.ts";
import { concatPoints, pointsAt } from "../geometry/points.ts";
import type { TermBlock, Terms } from "./terms.ts";

function featuresOf(
  parts: readonly { block: Block; positions?: number[] }[],
): Omit<PointBlock, "weights"> | Omit<VectorBlock, "weights"> {
  if ("vectors" in parts[0].block)
    return {
      vectors: vectorsToStore(
        parts.map(({ block, positions }) => ({ vectors: (block as VectorBlock).vectors, positions })),
      ),
    };
  const points = parts.map(({ block, positions }) =>
    positions ? pointsAt((block as PointBlock).points, positions) : (block as PointBlock).points,
  );
  return { points: concatPoints(points) };
}

/**
 * The terms at some positions. Each one's weight and limits are multiplied by its factor. If the features are in several
 * blocks, the positions must be in ascending order.
 */
export function termsAt(
  { data: block, blocks }: Pick<Terms, "data" | "blocks">,
  positions: Uint32Array,
  factors?: readonly number[],
): TermBlock {
  const scaled = (values?: Float64Array): Float64Array | undefined => {
    const found = values && valuesAt(values, positions);
    if (found && factors) for (let i = 0; i < found.length; i++) found[i] *= factors[i];
    return found;
  };
  let [end, next] = [0, 0];
  const chosen = blocks.map((some) => {
    const start = end;
    end += some.weights.length;
    const own: number[] = [];
    while (next < positions.length && positions[next] < end) own.push(positions[next++] - start);
    return { block: some, positions: own };
  });
  return {
    ...featuresOf(chosen),
    rows: valuesAt(block.rows, positions),
    weights: scaled(block.weights) as Float64Array,
    caps: scaled(block.caps),
    floors: scaled(block.floors),
  };
}

export function concatTerms(blocks: readonly TermBlock[]): TermBlock {
  const joined = (key: "caps" | "floors"): Float64Array | undefined =>
    blocks[0][key] &&
    concat(
      Float64Array,
      blocks.map((block) => block[key] as Float64Array),
    );
  const rows = concat(
    Uint32Array,
    blocks.map((block) => block.rows),
  );
  const weights = concat(
    Float64Array,
    blocks.map((block) => block.weights),
  );
  return {
    ...featuresOf(blocks.map((block) => ({ block }))),
    weights,
    rows,
    caps: joined("caps"),
    floors: joined("floors"),
  };
}

/** Makes a block ready to be scanned. Points are put in the order of a k-d tree, and vectors stay as they are. */
export function arranged(block: TermBlock): TermBlock {
  if (!("points" in block)) return block;
  const { tree, order } = buildKdTree(block.points, block.rows);
  return {
    ...termsAt({ data: block, blocks: [block] }, order),
    tree: { leafSize: tree.leafSize, boxes: tree.boxes },
  };
}
