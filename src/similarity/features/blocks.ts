/** Turns rows of numbers into blocks for the searches: points if the rows are narrow, and vectors if they are wide. */

import type { Floats } from "../../input/numpy/header.ts";
import { concatVectors, type Vectors, vectorsAt } from "../../kernels/base/vectors.ts";
import { concat, valuesAt } from "../../shared/arrays.ts";
import { blank as blankArray } from "../../shared/codec.ts";
import type { Ref, Store } from "../../shared/storage/store.ts";
import type { DataSizes } from "../../shared/tasks/cost.ts";
import type { Chunk } from "../../table/chunks.ts";
import { type Box, boxOfRows } from "../geometry/box.ts";
import { concatPoints, type Points, pointsAt } from "../geometry/points.ts";
import { isWide } from "../graph.ts";
import type { SimilaritySpec } from "../keys.ts";
import type { Similarity } from "../metrics/base/similarity.ts";
import { onVectors, similarityNamed } from "../metrics/index.ts";

/** Some rows, with each one's weight as a term. */
export interface PointBlock {
  points: Points;
  weights: Float64Array;
}

export interface VectorBlock {
  vectors: Vectors;
  weights: Float64Array;
}

export type Block = PointBlock | VectorBlock;

/** Wide rows that are compared by distance, before centring.ts has centred and scaled them. */
export interface RawBlock {
  vectors: Omit<Vectors, "values"> & { values: Floats };
  weights: Float64Array;
}

export interface Blocks<Kind = Block> {
  rowCount: number;
  chunks: Chunk<Ref<Kind>>[];
}

/** Concatenates blocks, which must all be points or all be vectors. */
export function concatBlocks(blocks: readonly Block[]): Block {
  const weights = concat(
    Float64Array,
    blocks.map((block) => block.weights),
  );
  return "points" in blocks[0]
    ? { points: concatPoints((blocks as PointBlock[]).map(({ points }) => points)), weights }
    : { vectors: concatVectors((blocks as VectorBlock[]).map(({ vectors }) => vectors)), weights };
}

/** A block's rows as plain numbers, whether they are points or vectors. */
export const numbersOf = (block: Block): Omit<Vectors, "values"> & { values: Floats } =>
  "points" in block ? { ...block.points, values: block.points.coordinates } : block.vectors;

/** A block of the same kind as `like`, which holds `values` without copying them. */
export function blockLike(like: Block, values: Floats, weights: Float64Array): Block {
  const size = { count: weights.length, dimensions: numbersOf(like).dimensions };
  return "points" in like
    ? { points: { ...size, coordinates: values as Float64Array }, weights }
    : { vectors: { ...size, values: values as Float32Array }, weights };
}

export function blockAt(block: Block, positions: ArrayLike<number>): Block {
  const weights = valuesAt(block.weights, positions);
  return "points" in block
    ? { points: pointsAt(block.points, positions), weights }
    : { vectors: vectorsAt(block.vectors, positions), weights };
}

export interface Stored {
  block: Ref<PointBlock | RawBlock>;
  /**
   * The rows that are similar to nothing, not even to themselves: how many there are, and the first one in the chunk.
   */
  blank: { count: number; first: number };
  /**
   * Set for wide rows that are compared by distance: their bounding box, and whether every value fits a 32-bit float
   * exactly.
   */
  extent?: { box: Ref<Box>; single: boolean };
}

/** Encodes rows as the similarity needs them, and stores them. A blank row is stored with a weight of 0. */
export async function storeBlock(
  values: Floats,
  weights: Float64Array,
  similarity: Similarity,
  store: Store,
): Promise<Stored> {
  const count = weights.length;
  const dimensions = count === 0 ? 1 : values.length / count;
  const blank: number[] = [];
  const clearBlanks = (some: Float64Array): Float64Array => {
    for (const row of blank) some[row] = 0;
    return some;
  };
  const stored = (block: Stored["block"]): Stored => ({
    block,
    blank: { count: blank.length, first: blank[0] ?? 0 },
  });
  const definition = similarityNamed(similarity.type);
  if (
    definition.points &&
    !isWide({ similarity: similarity.type as SimilaritySpec["similarity"] }, dimensions)
  ) {
    const points = definition.points.encode(
      { count, dimensions, coordinates: new Float64Array(values) },
      blank,
    );
    return stored(await store.put({ points, weights: clearBlanks(weights) }));
  }
  const { encode, bytesPerRow } = onVectors(similarity);
  if (encode) {
    const words = bytesPerRow(dimensions) / 4;
    const outline = {
      vectors: { count, dimensions: words, values: blankArray(Float32Array, count * words) },
      weights,
    };
    return stored(
      await store.build(outline, async (block) => {
        encode(values, dimensions, block.vectors.values, blank);
        clearBlanks(block.weights);
      }),
    );
  }
  const single = values instanceof Float32Array || values.every((value) => Math.fround(value) === value);
  const box = boxOfRows(values, dimensions);
  const vectors = {
    count,
    dimensions,
    values: single && values instanceof Float64Array ? new Float32Array(values) : values,
  };
  return { ...stored(await store.put({ vectors, weights })), extent: { box: await store.put(box), single } };
}

/** What the cost of comparing rows of features depends on. */
export interface FeatureSizes extends DataSizes {
  dimensions: number;
  /** The bytes of all the rows, as points or as vectors. */
  rowsBytes: number;
  /** The seconds to compare two vectors along one axis, and to compare every pair of rows. */
  secondsPerAxis: number;
  allPairsSeconds: number;
}
