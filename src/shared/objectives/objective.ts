import type { Inputs, ReadTable } from "../inputs.ts";
import type { Ref, Store } from "../storage/store.ts";
import type { Range, Table } from "../table.ts";
import type { Crew } from "../task.ts";
import type { Shard } from "./index.ts";
import type { OwnData } from "./own.ts";

export type Prepared = Ref<Shard>[] | [Ref<OwnData>];

export interface Size {
  /** The number of (row, term) pairs in all the shards together. */
  entryCount: number;
  /** About how much memory the shards will take. */
  bytes: number;
  /** There cannot be more shards than this. */
  mostShards: number;
}

/**
 * How an objective gets from the table to its shards. `Content` is what it keeps of one piece of the table, and
 * `Source` is all the checked input. Both are small plain data, with anything large in the store.
 */
export interface Objective<Spec, Content, Source> {
  /** The paths of the other tables that it reads. */
  sideTables(spec: Spec): string[];
  /** On a worker. `id` is the column of ids. */
  readPiece(table: Table, spec: Spec, store: Store, id?: string): Promise<Content>;
  /** For a table of `rowCount` rows, of which `pieces` are all or a sample, and side tables of `sideRows` in all. */
  size(spec: Spec, table: Pick<ReadTable<Content>, "pieces" | "rowCount"> & { sideRows: number }): Size;
  /** On the driver. After this, no mistake in the input is left to find. */
  gather(spec: Spec, table: ReadTable<Content>, inputs: Inputs): Promise<Source>;
  /** On the driver. The shards' bytes must depend only on the table's cells and on `count`. */
  buildShards(source: Source, count: number, crew: Crew): Promise<Prepared>;
}

export const WEIGHT_RANGE: Range = { min: 0, max: Infinity, rule: "a weight cannot be negative" };

/** The `index`th of `count` even shares of `total` things, as [start, end). */
export function shareOf(total: number, index: number, count: number): [number, number] {
  return [Math.floor((total * index) / count), Math.floor((total * (index + 1)) / count)];
}
