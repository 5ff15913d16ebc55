import { definitionOf, type SingleSpec, traitsOf } from "../../objectives/index.ts";
import type { Size } from "../../oracles/shards/size.ts";
import { entriesPerRowOf } from "../executors/fan-out.ts";

/** The average cost of one row's gain beside `picks` picks, counted in sparse entries. */
export function gainCostOf(objective: SingleSpec, size: Size, rowCount: number, picks: number): number {
  const entries = entriesPerRowOf(size, rowCount, traitsOf(objective).usesKernels);
  return definitionOf(objective).gainCost?.(entries, picks) ?? entries;
}
