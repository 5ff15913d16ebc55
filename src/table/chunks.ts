/**
 * A table is read in chunks of rows, so that no step needs all of it. This file has the types for that, and helpers for
 * finding rows.
 */

import { groupPositions } from "../shared/arrays.ts";
import { InputError } from "../shared/errors.ts";
import type { Store } from "../shared/storage/store.ts";
import type { TaskRunner } from "../shared/tasks/task.ts";
import { counted } from "../shared/wording.ts";
import type { Table } from "./table.ts";

/** Runs on a worker, for one chunk of a table. It checks the cells, and stores what later steps need. */
export interface ChunkReader<Spec = never, Content = unknown> {
  name: string;
  /** The names of the columns that it reads. Without this, it gets every column. */
  columns?(spec: Spec): string[];
  /** The names to give the columns if the file is a list without a header. Absent if it must have a header. */
  unnamed?(spec: Spec): string[];
  read(table: Table, spec: Spec, store: Store): Promise<Content>;
}

/** Some consecutive rows, and what the reader made of them. Where the chunks begin must never change a result. */
export interface Chunk<Content> {
  firstRow: number;
  rowCount: number;
  content: Content;
}

export interface Located {
  /** The row's place in the file, as messages give it. */
  place: string;
  cells: readonly string[];
}

export interface ReadTable<Content> {
  /** The file's name and header, with no rows. */
  head: Table;
  rowCount: number;
  /**
   * The file's row numbers of the rows that were dropped for an empty cell, in ascending order. No other count includes
   * them.
   */
  dropped: Uint32Array;
  chunks: Chunk<Content>[];
  /** Finds a row's place and cells. It parses part of the file again, so use it for messages and not in loops. */
  locate(row: number, runner: TaskRunner): Promise<Located>;
}

/** A column in which no value may appear twice. */
export interface Unique {
  column: string;
  /** What messages call one value, such as "id". */
  noun: string;
  /** Whether values are compared as names, ignoring stray spaces. If not, they are compared as written. */
  asNames: boolean;
}

/** The same table, with each chunk's content replaced by one part of it. */
export function partOf<Whole extends { chunks: Chunk<unknown>[] }, Part>(
  table: Whole,
  part: (content: Whole["chunks"][number]["content"]) => Part,
): Omit<Whole, "chunks"> & { chunks: Chunk<Part>[] } {
  return { ...table, chunks: table.chunks.map((chunk) => ({ ...chunk, content: part(chunk.content) })) };
}

/** The index of the chunk that holds a row. */
export function chunkOf(chunks: readonly { firstRow: number }[], row: number): number {
  let [low, high] = [0, chunks.length];
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if (chunks[middle].firstRow <= row) low = middle;
    else high = middle;
  }
  return low;
}

/** For each chunk, the positions within it of those `rows` that it holds. */
export function placesByChunk(chunks: readonly { firstRow: number }[], rows: readonly number[]): number[][] {
  return groupPositions(rows.length, chunks.length, (i) => chunkOf(chunks, rows[i])).map((members, chunk) =>
    members.map((i) => rows[i] - chunks[chunk].firstRow),
  );
}

/** The chunks that hold the rows from `start` up to `end`, each with the range of its own rows that is wanted. */
export function overlapping<Content>(
  chunks: readonly Chunk<Content>[],
  start: number,
  end: number,
): { content: Content; from: number; to: number }[] {
  return chunks
    .map(({ content, firstRow, rowCount }) => ({
      content,
      from: Math.max(0, start - firstRow),
      to: Math.min(rowCount, end - firstRow),
    }))
    .filter(({ from, to }) => from < to);
}

/** Converts a row's number among the kept rows to its number in the file. `dropped` must be in ascending order. */
export function fileRowOf(dropped: Uint32Array | undefined, row: number): number {
  let [low, high] = [0, dropped?.length ?? 0];
  while (dropped && low < high) {
    const middle = (low + high) >>> 1;
    if (dropped[middle] - middle <= row) low = middle + 1;
    else high = middle;
  }
  return row + low;
}

/** A table that an array must match row for row. */
export type Aligned = Pick<ReadTable<unknown>, "head" | "rowCount" | "dropped">;

/**
 * Checks that an array has as many rows as its table. Rows cannot be dropped from a `whole` array, such as a matrix of
 * similarities.
 */
export function checkRowCount(
  array: { name: string; rows: number; whole?: boolean },
  { head, rowCount, dropped }: Aligned,
): void {
  if (array.whole && dropped.length > 0)
    throw new InputError(
      `${array.name}: rows of ${head.file} were dropped for their empty cells, and cannot be dropped from a matrix. Remove them from both.`,
    );
  const rows = rowCount + dropped.length;
  if (array.rows === rows) return;
  const hint = array.rows === rows + 1 ? " If it is a CSV, its first line is taken as the header." : "";
  throw new InputError(
    `${array.name}: it has ${counted(array.rows, "row")}, but ${head.file} has ${counted(rows, "row")}. They must match row for row.${hint}`,
  );
}

/** What code on the driver needs to read a table other than the input. */
export interface SideTables {
  runner: TaskRunner;
  /** Reads a table by its path as the job gives it. */
  readTable<Spec, Content>(
    path: string,
    reader: ChunkReader<Spec, Content>,
    spec: Spec,
    unique?: Unique,
  ): Promise<ReadTable<Content>>;
}

/** The name of the task that gives a chunk to its reader. */
export const PARSE_TASK = { name: "parse" };
