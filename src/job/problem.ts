import type { QuotasAndBudgets } from "../constraints/build/build.ts";
import type { Constraints } from "../constraints/intersection/constraints.ts";
import type { TableIndex } from "../input/read-table.ts";
import type { Size } from "../oracles/shards/size.ts";
import type { Ref } from "../shared/storage/store.ts";

/** A job's data, read and checked. Small plain data, with everything large in the store. */
export interface Problem {
  rowCount: number;
  /** Included rows among them. */
  maxPicks: number;
  table: TableIndex;
  rules: Ref<Constraints>;
  written: Ref<QuotasAndBudgets>;
  /** The objective's own. */
  source: unknown;
  size: Size;
  /** What reading the objective's data warned of. */
  warnings: string[];
}
