import type { ModuleFile } from "../custom/protocol.ts";
import type { RowList } from "../schema/row-lists.ts";
import type { Ref } from "../shared/storage/store.ts";
import type { ReadTable, SideTables } from "../table/chunks.ts";
import type { NpyArray } from "./numpy/npy.ts";
import type { NpzMatrix } from "./numpy/npz.ts";

/** What an objective may use on the driver, while it reads and checks its data. */

export interface Inputs extends SideTables {
  modules: readonly ModuleFile[];
  /** The most bytes that the store can hold. */
  spareBytes: number;
  /** False for a run that began with an earlier release: see `allPairs` in driver/state/record.ts. */
  allPairs: boolean;
  /** Reads the header of a .npy or .npz file, by its path as the job gives it. */
  openArray(path: string): Promise<NpyArray | NpzMatrix>;
  /** The rows of the input that one of the objective's lists names. */
  rowsIn(list: RowList): Ref<Uint32Array>;
}

export type Side = NpyArray | NpzMatrix | { kind: "table"; rows: number };

/** The job's other files, by their paths. */
export type Sides = Map<string | undefined, Side>;

/**
 * What is known before the shards are built: the table's `rowCount`, all or a sample of its `chunks`, and the job's
 * other files.
 */
export interface Survey<Content> extends Pick<ReadTable<Content>, "chunks" | "rowCount"> {
  sides: Sides;
  /** The number of shards, if the job sets it. */
  shards?: number;
  /** The size in bytes of the largest matrix of all pairs that is built unless the job asks for one. */
  denseBytes: number;
  /** The most picks, counting the included rows. Absent for a run that began with an earlier release: see record.ts. */
  picks?: number;
  /** Set for a part of a mixture. */
  inMixture?: true;
}
