/** Turns rows of numbers into what the searches work on: points if they are narrow, and vectors if they are wide. */

import type { Floats } from "../../input/numpy/header.ts";
import { joinedVectors, type Vectors, vectorsAt } from "../../kernels/vectors.ts";
import { allRows, joined } from "../../shared/arrays.ts";
import { mix } from "../../shared/random.ts";
import type { Ref, Store } from "../../shared/storage/store.ts";
import type { Piece } from "../../table/chunks.ts";
import type { Table } from "../../table/table.ts";
import { type Box, boxOf } from "../geometry/box.ts";
import { joinedPoints, type Points, pointsAt } from "../geometry/points.ts";
import { isWide } from "../graph.ts";
import type { SimilaritySpec } from "../keys.ts";
import { pointOnGlobe } from "../metrics/base/similarity.ts";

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

/** Wide rows under a distance, before frame.ts has seen them. */
export interface RawBlock {
  vectors: Omit<Vectors, "values"> & { values: Floats };
  weights: Float64Array;
}

export interface Blocks<Kind = Block> {
  rowCount: number;
  pieces: Piece<Ref<Kind>>[];
}

/** They are all of one kind. */
export function joinedBlocks(blocks: readonly Block[]): Block {
  const weights = joined(
    Float64Array,
    blocks.map((block) => block.weights),
  );
  return "points" in blocks[0]
    ? { points: joinedPoints((blocks as PointBlock[]).map(({ points }) => points)), weights }
    : { vectors: joinedVectors((blocks as VectorBlock[]).map(({ vectors }) => vectors)), weights };
}

export function blockAt(block: Block, positions: readonly number[]): Block {
  const weights = Float64Array.from(positions, (position) => block.weights[position]);
  return "points" in block
    ? { points: pointsAt(block.points, positions), weights }
    : { vectors: vectorsAt(block.vectors, positions), weights };
}

export interface Stored {
  block: Ref<PointBlock | RawBlock>;
  /** Rows that are similar to nothing, themselves included: how many, and the first within the piece. */
  blank: { count: number; first: number };
  /** For wide rows under a distance: their extent, and whether they are all 32-bit floats. */
  extent?: { box: Ref<Box>; single: boolean };
}

/** `weights` is changed in place. */
export async function storeBlock(
  values: Floats,
  weights: Float64Array,
  similarity: SimilaritySpec["similarity"],
  store: Store,
): Promise<Stored> {
  const count = weights.length;
  const dimensions = count === 0 ? 1 : values.length / count;
  const blank: number[] = [];
  const stored = async (block: Omit<PointBlock, "weights"> | Omit<RawBlock, "weights">): Promise<Stored> => {
    for (const row of blank) weights[row] = 0;
    return {
      block: await store.put({ ...block, weights }),
      blank: { count: blank.length, first: blank[0] ?? 0 },
    };
  };
  if (similarity === "hamming") return stored({ vectors: { count, dimensions, values: codesOf(values) } });
  if (similarity === "jaccard") return stored({ vectors: bitsOf(values, count, dimensions, blank) });
  const cosine = similarity === "cosine";
  if (!isWide({ similarity }, dimensions)) {
    const points = { count, dimensions, coordinates: Float64Array.from(values) };
    return stored({ points: cosine ? onUnitSphere(points, blank) : points });
  }
  if (cosine)
    return stored({ vectors: { count, dimensions, values: unitVectors(values, dimensions, blank) } });
  const single = values instanceof Float32Array || values.every((value) => Math.fround(value) === value);
  const box = boxOf({ dimensions, coordinates: values }, allRows(count), new Float64Array(2 * dimensions));
  const vectors = { count, dimensions, values: single ? new Float32Array(values) : values };
  return { ...(await stored({ vectors })), extent: { box: await store.put(box), single } };
}

/** 32 bits for each number, which differ for any two whole numbers up to a million, and for others all but surely. */
function codesOf(values: Floats): Float32Array {
  const words = new Uint32Array(Float64Array.from(values, (value) => value + 0).buffer); // −0 + 0 is 0
  return new Float32Array(
    new Uint32Array(values.length).map((_, at) => mix(words[2 * at]) ^ words[2 * at + 1]).buffer,
  );
}

/** A bit for each number that is not 0. */
function bitsOf(values: Floats, count: number, columns: number, blank: number[]): Vectors {
  const dimensions = Math.ceil(columns / 32);
  const words = new Uint32Array(count * dimensions);
  for (let row = 0; row < count; row++) {
    const own = words.subarray(row * dimensions, (row + 1) * dimensions);
    for (let column = 0; column < columns; column++)
      if (values[row * columns + column] !== 0) own[column >>> 5] |= 1 << (column & 31);
    if (!own.some(Boolean)) blank.push(row);
  }
  return { count, dimensions, values: new Float32Array(words.buffer) };
}

/** Three coordinates a row. */
export function onGlobe(table: Table, [latitudeColumn, longitudeColumn]: readonly string[]): Float64Array {
  const rule = "a latitude is between -90 and 90, and features lists latitude first";
  const latitude = table.numbers(latitudeColumn, { min: -90, max: 90, rule });
  const longitude = table.numbers(longitudeColumn, {
    min: -180,
    max: 360,
    rule: "a longitude is between -180 and 360",
  });
  const coordinates = new Float64Array(3 * table.rowCount);
  latitude.forEach((degrees, row) => {
    coordinates.set(pointOnGlobe(degrees, longitude[row]), 3 * row);
  });
  return coordinates;
}

/** Scales each point to length 1. A zero vector goes out along an extra axis, far from all the others. */
function onUnitSphere({ count, dimensions, coordinates }: Points, blank: number[]): Points {
  const scaled = new Float64Array(count * (dimensions + 1));
  for (let row = 0; row < count; row++) {
    const point = coordinates.subarray(row * dimensions, (row + 1) * dimensions);
    const length = Math.hypot(...point);
    if (length === 0) blank.push(row);
    scaled.set(length > 0 ? point.map((value) => value / length) : [...point, 2], row * (dimensions + 1));
  }
  return { count, dimensions: dimensions + 1, coordinates: scaled };
}

/** Rounds to 32 bits first, so that a float saved as short text gives the same vector as the float itself. */
function unitVectors(values: Floats, dimensions: number, blank: number[]): Float32Array {
  const units = new Float32Array(values);
  for (let start = 0; start < units.length; start += dimensions) {
    const end = start + dimensions;
    let squares = sumOfSquares(units, start, end);
    if (!(squares > 1e-60 && squares < Infinity)) {
      const row = values.subarray(start, end);
      const largest = Math.max(...Array.from(row, Math.abs));
      if (largest === 0) {
        blank.push(start / dimensions);
        continue;
      }
      units.set(
        Array.from(row, (value) => value / largest),
        start,
      );
      squares = sumOfSquares(units, start, end);
    }
    const factor = 1 / Math.sqrt(squares);
    for (let at = start; at < end; at++) units[at] *= factor;
  }
  return units;
}

function sumOfSquares(values: Float32Array, start: number, end: number): number {
  let total = 0;
  for (let at = start; at < end; at++) total += values[at] * values[at];
  return total;
}
