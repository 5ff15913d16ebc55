/** What an objective or a constraint may use while it reads the user's data. No step sees a whole table. */

import { groupPositions } from "../shared/arrays.ts";
import { InputError } from "../shared/errors.ts";
import type { Store } from "../shared/storage/store.ts";
import type { TaskRunner } from "../shared/tasks/task.ts";
import { counted } from "../shared/wording.ts";
import type { Table } from "./table.ts";

/** Runs on a worker, for one piece of a table. It checks the cells, and stores what later steps need. */
export interface ChunkReader<Spec = never, Content = unknown> {
  name: string;
  /** Names among which are those of all the columns that it reads. Without this, it gets every column. */
  columns?(spec: Spec): string[];
  /** What to call the columns of a list that has no header, if it may be one. */
  unnamed?(spec: Spec): string[];
  read(table: Table, spec: Spec, store: Store): Promise<Content>;
}

/** A run of rows, and what its reader made of them. Where pieces begin must never change a result. */
export interface Chunk<Content> {
  firstRow: number;
  rowCount: number;
  content: Content;
}

export interface Located {
  /** As messages give it. */
  place: string;
  cells: readonly string[];
}

export interface ReadTable<Content> {
  /** The file's name and header, with no rows. */
  head: Table;
  rowCount: number;
  /** The numbers in the file of the rows that were dropped for an empty cell, ascending. No other count includes them. */
  dropped: Uint32Array;
  chunks: Chunk<Content>[];
  /** Parses part of the file again, so it suits messages and not loops. */
  locate(row: number, runner: TaskRunner): Promise<Located>;
}

/** A column in which no value may stand twice. */
export interface Unique {
  column: string;
  /** What one value is called. */
  noun: string;
  /** Whether values are compared as names, which ignores stray spaces, or as written. */
  asNames: boolean;
}

/** The same table, seen through one part of what was read from it. */
export function partOf<Whole extends { chunks: Chunk<unknown>[] }, Part>(
  table: Whole,
  part: (content: Whole["chunks"][number]["content"]) => Part,
): Omit<Whole, "chunks"> & { chunks: Chunk<Part>[] } {
  return { ...table, chunks: table.chunks.map((chunk) => ({ ...chunk, content: part(chunk.content) })) };
}

/** Which piece holds a row. */
export function chunkOf(chunks: readonly { firstRow: number }[], row: number): number {
  let [low, high] = [0, chunks.length];
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if (chunks[middle].firstRow <= row) low = middle;
    else high = middle;
  }
  return low;
}

/** For each piece, where those of `rows` that it holds are within it. */
export function placesByChunk(chunks: readonly { firstRow: number }[], rows: readonly number[]): number[][] {
  return groupPositions(rows.length, chunks.length, (i) => chunkOf(chunks, rows[i])).map((members, chunk) =>
    members.map((i) => rows[i] - chunks[chunk].firstRow),
  );
}

/** The pieces that hold the rows from `start` up to `end`, and which of their own rows those are. */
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

/** A row's number in its file, given the ascending numbers of the rows that were dropped. */
export function fileRowOf(dropped: Uint32Array | undefined, row: number): number {
  let [low, high] = [0, dropped?.length ?? 0];
  while (dropped && low < high) {
    const middle = (low + high) >>> 1;
    if (dropped[middle] - middle <= row) low = middle + 1;
    else high = middle;
  }
  return row + low;
}

/** A table that an array must match. */
export type Aligned = Pick<ReadTable<unknown>, "head" | "rowCount" | "dropped">;

/** An array that is `whole` cannot lose the rows that the table has dropped. */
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
