import type { NpyArray } from "../../input/numpy/npy.ts";
import type { NpzMatrix } from "../../input/numpy/npz.ts";
import type { Shard } from "../../oracles/open-shard.ts";
import { sum } from "../../shared/arrays.ts";
import type { Ref, Store } from "../../shared/storage/store.ts";
import type { Crew } from "../../shared/tasks/task.ts";
import type { Graph } from "../../similarity/graph.ts";
import type { Inputs, ReadTable } from "../../table/chunks.ts";
import type { Range } from "../../table/errors.ts";
import type { Table } from "../../table/table.ts";
import type { OwnData } from "./custom.ts";

/** The user's own objective has its rows in place of shards. A mixture has those of one part after another. */
export type Prepared = Ref<Shard | OwnData>[];

/** Preparation passes data from every piece of the input to every shard, so its cost grows with both. */
export const MOST_SHARDS = 2000;
const ENTRIES_FOR_ONE_SHARD = 2 ** 14;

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
  /** The numbers in a row of features, and which similarities are kept. */
  dimensions?: number;
  graph?: Graph;
  /** For a mixture, each part's size and how many shards it has. */
  parts?: { size: Size; shards: number }[];
}

/**
 * Depends on the job and its data alone, because it fixes the order of every sum. More shards mean smaller objects
 * and more workers, but every gain is then added up from more pieces. The square root lets both grow slowly.
 */
export function shardCountOf(size: Size, asked?: number): number {
  if (size.parts) return sum(size.parts.map(({ shards }) => shards));
  const {
    entryCount,
    usualShards = Math.ceil(Math.sqrt(entryCount / ENTRIES_FOR_ONE_SHARD)),
    leastShards = 1,
  } = size;
  return Math.max(1, Math.min(asked ?? Math.max(usualShards, leastShards), size.mostShards, MOST_SHARDS));
}

export const sizesIn = (size: Size): Size[] => size.parts?.map((part) => part.size) ?? [size];

export type Side = NpyArray | NpzMatrix | { kind: "table"; rows: number };
/** The job's other files, by their paths. */
export type Sides = Map<string | undefined, Side>;

/** A table of `rowCount` rows, of which `pieces` are all or a sample, and the job's other files. */
export interface Survey<Content> extends Pick<ReadTable<Content>, "pieces" | "rowCount"> {
  sides: Sides;
  /** As the job sets it. */
  shards?: number;
  /** The largest matrix of all pairs to choose. */
  denseBytes: number;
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
  /** On the driver. The shards' bytes must depend only on the table's cells and on `count` and `size`. It notes in `size` what it learns. */
  buildShards(source: Source, count: number, crew: Crew, size: Size): Promise<Prepared>;
}

export const WEIGHT_RANGE: Range = { min: 0, max: Infinity, rule: "a weight cannot be negative" };
