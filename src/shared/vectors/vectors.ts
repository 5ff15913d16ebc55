import { joined, sum } from "../arrays.ts";

/** Rows of 32-bit floats, one after another. */
export interface Vectors {
  count: number;
  dimensions: number;
  values: Float32Array;
}

/** What ranks two vectors: their dot product, or their squared distance, negated or not. A higher score comes first. */
export type Metric = "dot" | "near" | "far";

export function vectorsIn({ dimensions, values }: Vectors, start: number, end: number): Vectors {
  return { count: end - start, dimensions, values: values.subarray(start * dimensions, end * dimensions) };
}

export function vectorsAt({ dimensions, values }: Vectors, positions: ArrayLike<number>): Vectors {
  const chosen = new Float32Array(positions.length * dimensions);
  for (let i = 0; i < positions.length; i++)
    chosen.set(values.subarray(positions[i] * dimensions, (positions[i] + 1) * dimensions), i * dimensions);
  return { count: positions.length, dimensions, values: chosen };
}

export function joinedVectors(parts: readonly Vectors[]): Vectors {
  const values = joined(
    Float32Array,
    parts.map((part) => part.values),
  );
  return { count: sum(parts.map((part) => part.count)), dimensions: parts[0].dimensions, values };
}

/** A vector's dot product with itself, rounded step by step as the kernel rounds it. */
export function ownDot({ dimensions, values }: Vectors, vector: number): number {
  let total = 0;
  for (let at = vector * dimensions, end = at + dimensions; at < end; at++)
    total = Math.fround(total + Math.fround(values[at] * values[at]));
  return total;
}
