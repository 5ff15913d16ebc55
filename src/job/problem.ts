import type { QuotasAndBudgets } from "../constraints/build/build.ts";
import type { Constraints } from "../constraints/intersection/constraints.ts";
import type { TableIndex } from "../input/read-table.ts";
import type { Size } from "../oracles/shards/size.ts";
import type { Ref } from "../shared/storage/store.ts";

/**
 * A job's data, after it has been read and checked. It is small plain data, with everything large in the store.
 * Checkpoints store it, so its field names cannot change: `rules` is the compiled constraints.
 */
export interface Problem {
  rowCount: number;
  /** The most picks that the constraints allow, counting the included rows. */
  maxPicks: number;
  table: TableIndex;
  rules: Ref<Constraints>;
  written: Ref<QuotasAndBudgets>;
  /** What the objective's `gather` returned. Only the objective looks inside it. */
  source: unknown;
  size: Size;
  /** The warnings from reading the objective's data. */
  warnings: string[];
}
