/** The table's weights, for similarities that come from another file. */
import { joined } from "../../arrays.ts";
import { InputError } from "../../errors.ts";
import { overlapping, type Piece } from "../../inputs.ts";
import type { Ref, Store } from "../../storage/store.ts";
import { counted } from "../../wording.ts";

/** Null where every row weighs 1. */
export type Weights = Piece<Ref<Float64Array>>[] | null;

/** All that a task needs for the rows from `start` up to `end`. */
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
  return joined(Float64Array, await Promise.all(read));
}

export function checkRowCount(
  array: { name: string; rows: number },
  table: { name: string; rows: number },
): void {
  if (array.rows === table.rows) return;
  const hint = array.rows === table.rows + 1 ? " If it is a CSV, its first line is taken as the header." : "";
  throw new InputError(
    `${array.name}: it has ${counted(array.rows, "row")}, but ${table.name} has ${counted(table.rows, "row")}. They must match row for row.${hint}`,
  );
}
