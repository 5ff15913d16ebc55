import type { CustomRows } from "../../custom/rows.ts";

/**
 * What was read for one constraint, from a chunk or from the whole table. It is stored, and covers only `rows`: those
 * that the constraint applies to.
 */
export interface ConstraintData {
  rows: Uint32Array;
  /** For each condition of `where`, whether any row meets it. */
  met: boolean[];
  names: string[];
  /** For each column of names, each row's number in `names`, or NONE for an empty cell. */
  ends: Uint32Array[];
  /** The same count of numbers for each row, such as its vector or its cost. */
  vectors: Float64Array;
  cells: CustomRows;
}
