import type { Inputs, ReadTable } from "../inputs.ts";
import type { NpyArray } from "../numpy/npy.ts";
import type { NpzMatrix } from "../numpy/npz.ts";
import type { Ref, Store } from "../storage/store.ts";
import type { Range, Table } from "../table.ts";
import type { Crew } from "../task.ts";
import type { Graph } from "./facility/graph.ts";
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
  /** Unless the job sets it, the number of shards is `usualShards` or else follows from the entries, and is at least `leastShards`. */
  usualShards?: number;
  leastShards?: number;
  /** What the store holds besides the shards while they are built, where that is large. */
  workingBytes?: number;
  /** Whether to leave it out of the cache. */
  quickToBuild?: boolean;
  /** For facility location: the numbers in a row, and which similarities are kept. */
  dimensions?: number;
  graph?: Graph;
}

/** A table of `rowCount` rows, of which `pieces` are all or a sample, and the job's other files. */
export interface Survey<Content> extends Pick<ReadTable<Content>, "pieces" | "rowCount"> {
  /** The rows of all the side tables. */
  sideRows: number;
  array?: NpyArray | NpzMatrix;
  /** The largest matrix of all pairs to choose. */
  denseBytes: number;
}

export interface Built {
  shards: Prepared;
  recall?: Graph["recall"];
}

/**
 * How an objective gets from the table to its shards. `Content` is what it keeps of one piece of the table, and
 * `Source` is all the checked input. Both are small plain data, with anything large in the store.
 */
export interface Objective<Spec, Content, Source> {
  /** The paths of the other files that it reads. */
  sideFiles(spec: Spec): string[];
  /** False if all that it needs of the table is the number of rows. */
  usesCells?(spec: Spec): boolean;
  /** On a worker. `id` is the column of ids. */
  readPiece(table: Table, spec: Spec, store: Store, id?: string): Promise<Content>;
  size(spec: Spec, survey: Survey<Content>): Size;
  /** On the driver. After this, no mistake in the input is left to find. */
  gather(spec: Spec, table: ReadTable<Content>, inputs: Inputs): Promise<Source>;
  /** On the driver. The shards' bytes must depend only on the table's cells and on `count` and `size`. */
  buildShards(source: Source, count: number, crew: Crew, size: Size): Promise<Built>;
}

export const WEIGHT_RANGE: Range = { min: 0, max: Infinity, rule: "a weight cannot be negative" };
