import { sum } from "../../shared/arrays.ts";
import { blank, bytesOf } from "../../shared/codec.ts";

/** Rows of 32-bit words, one after another. They are floats, unless the metric reads them in another way. */
export interface Vectors {
  count: number;
  dimensions: number;
  values: Float32Array;
}

/**
 * The score that ranks two vectors, where higher is better. "dot" is the dot product, and "short" that of `shortened`
 * vectors. "far" is the squared distance, and "near" its negation. "agreements" and "overlaps" are for vectors of codes
 * and of bits.
 */
export type Metric = "dot" | "short" | "near" | "far" | "agreements" | "overlaps";

export const SHORT_UNIT = 2 ** 15;

export const roundedUp = (count: number, step: number): number => Math.ceil(count / step) * step;

/** A coordinate of a unit vector, in 16 bits. The offset makes it positive, so that `| 0` rounds it down. */
export const shortOf = (value: number): number => Math.min(32767, ((value * 32768 + 65536.5) | 0) - 65536);

/** Writes a vector in 16 bits. It must have length 1 once it is multiplied by `factor`. */
export function writeShorts(values: Float32Array | Float64Array, factor: number, into: Int16Array): void {
  for (let axis = 0; axis < values.length; axis++) into[axis] = shortOf(factor * values[axis]);
}

export const shortsIn = (values: Float32Array): Int16Array =>
  new Int16Array(values.buffer, values.byteOffset, 2 * values.length);

/**
 * Packs unit vectors into half the memory: each 32-bit word holds two 16-bit integers. A dot product is then accurate
 * to about 1e-5.
 */
export function shortened({ count, dimensions, values }: Vectors): Vectors {
  const pairs = Math.ceil(dimensions / 2);
  const shorts = new Int16Array(2 * pairs * count);
  for (let vector = 0; vector < count; vector++)
    writeShorts(
      values.subarray(vector * dimensions, (vector + 1) * dimensions),
      1,
      shorts.subarray(2 * pairs * vector),
    );
  return { count, dimensions: pairs, values: new Float32Array(shorts.buffer) };
}

export function vectorsIn({ dimensions, values }: Vectors, start: number, end: number): Vectors {
  return { count: end - start, dimensions, values: values.subarray(start * dimensions, end * dimensions) };
}

export const countIn = (parts: readonly Vectors[]): number => sum(parts.map(({ count }) => count));

/** Some vectors, or only those at `positions`. */
export interface Chosen {
  vectors: Vectors;
  positions?: ArrayLike<number>;
}

const countOf = ({ vectors, positions }: Chosen): number => positions?.length ?? vectors.count;

function copyInto(into: Float32Array, parts: readonly Chosen[]): Float32Array {
  const target = bytesOf(into);
  let at = 0;
  for (const { vectors, positions } of parts) {
    const [source, rowBytes] = [bytesOf(vectors.values), 4 * vectors.dimensions];
    if (!positions) at += source.copy(target, at);
    // Between shared memories, a Buffer copies several times faster than `set`.
    else
      for (let i = 0; i < positions.length; i++)
        at += source.copy(target, at, positions[i] * rowBytes, (positions[i] + 1) * rowBytes);
  }
  return into;
}

function joinVectors(parts: readonly Chosen[]): Vectors {
  const [count, { dimensions }] = [sum(parts.map(countOf)), parts[0].vectors];
  return { count, dimensions, values: copyInto(new Float32Array(count * dimensions), parts) };
}

/** The same vectors, for a value that goes straight to a store's `put`. They are copied only once, to their place there. */
export function vectorsToStore(parts: readonly Chosen[]): Vectors {
  const [count, { dimensions }] = [sum(parts.map(countOf)), parts[0].vectors];
  return {
    count,
    dimensions,
    values: blank(Float32Array, count * dimensions, (into) => copyInto(into, parts)),
  };
}

export const vectorsAt = (vectors: Vectors, positions: ArrayLike<number>): Vectors =>
  joinVectors([{ vectors, positions }]);

export const concatVectors = (parts: readonly Vectors[]): Vectors =>
  joinVectors(parts.map((vectors) => ({ vectors })));

/** Each vector's score against itself, rounded as the kernel rounds it, so that a copy of a pick gains nothing. */
export function selfScores({ count, dimensions, values }: Vectors, metric: Metric): Float32Array {
  if (metric === "agreements" || metric === "overlaps") return new Float32Array(count).fill(1);
  const shorts = shortsIn(values);
  const scores = new Float32Array(count);
  for (let vector = 0; vector < count; vector++) {
    const [start, end] = [vector * dimensions, (vector + 1) * dimensions];
    let total = 0;
    if (metric === "dot")
      for (let at = start; at < end; at++) total = Math.fround(total + Math.fround(values[at] * values[at]));
    if (metric === "short") for (let at = 2 * start; at < 2 * end; at++) total += shorts[at] * shorts[at];
    scores[vector] = metric === "short" ? total / (SHORT_UNIT * SHORT_UNIT) : total;
  }
  return scores;
}
