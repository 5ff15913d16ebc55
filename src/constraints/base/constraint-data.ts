import type { CustomRows } from "../../custom/rows.ts";

/** What one constraint needs of some rows. Everything but `met` is about the rows that it applies to. */
export interface ConstraintData {
  rows: Uint32Array;
  /** For each condition of `where`, whether any row meets it. */
  met: boolean[];
  names: string[];
  /** For each column of names, each row's number in `names`, or NONE for an empty cell. */
  ends: Uint32Array[];
  /** For a linear rule the rows' vectors, and for a budget their costs. */
  vectors: Float64Array;
  cells: CustomRows;
}
