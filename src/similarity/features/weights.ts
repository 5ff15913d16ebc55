/** The table's weights, for similarities that come from another file. */

import { concat } from "../../shared/arrays.ts";
import type { Ref, Store } from "../../shared/storage/store.ts";
import { type Chunk, overlapping } from "../../table/chunks.ts";

/** The weights, chunk by chunk. Null if every row weighs 1. */
export type Weights = Chunk<Ref<Float64Array>>[] | null;

/** The parts of the weights that one task needs for its range of rows. */
export interface SomeWeights {
  count: number;
  parts: { content: Ref<Float64Array>; from: number; to: number }[] | null;
}

export const weightsBetween = (weights: Weights, start: number, end: number): SomeWeights => ({
  count: end - start,
  parts: weights && overlapping(weights, start, end),
});

export async function readWeights({ count, parts }: SomeWeights, store: Store): Promise<Float64Array> {
  if (!parts) return new Float64Array(count).fill(1);
  const read = parts.map(async ({ content, from, to }) => (await store.get(content)).subarray(from, to));
  return concat(Float64Array, await Promise.all(read));
}
