import { countBits } from "../../shared/arrays.ts";
import type { SparseRows } from "./interface.ts";

/** The row's slot in a sparse shard, or -1 if it is absent. */
export function slotOf({ present, before }: Pick<SparseRows, "present" | "before">, row: number): number {
  const word = present[row >>> 5] | 0;
  const shift = row & 31;
  return (word >>> shift) & 1 ? before[row >>> 5] + countBits(word & ~(-1 << shift)) : -1;
}
