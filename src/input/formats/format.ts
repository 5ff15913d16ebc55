/** What reading a table needs from each kind of file. */

import type { FileOptions } from "../../schema/file-options.ts";
import type { FileBytes, Sources } from "../../shared/storage/ranged.ts";
import type { TaskRunner } from "../../shared/tasks/task.ts";
import { placeOf } from "../../table/errors.ts";
import { type About, Table } from "../../table/table.ts";

export type FormatName = "csv" | "jsonl" | "parquet" | "numpy";

/** A file to be read as a table. */
export type TableFile = FileBytes & Pick<About, "sidePath"> & { options?: FileOptions };

/** What is known of a table before it is opened. */
export interface Purpose {
  /** The names of the wanted columns, which help to find the header. */
  names: readonly string[];
  /** The names to give the columns if the file is a list without a header. Absent if it must have a header. */
  unnamed?: readonly string[];
  /** Whether to read only the start of a large file. */
  sample: boolean;
  /** The most bytes that the store can hold. */
  spareBytes: number;
}

/** What the start of a file, or its footer, says about all of it. A format adds what else it needs. */
export interface Layout extends About {
  format: FormatName;
  /** The columns whose cells are lists. */
  lists: number[];
  /** The number of lines in the file above its first row. */
  bodyLines: number;
}

/** The numbers of rows and of lines in the file above a span. */
export interface Origin {
  rows: number;
  lines: number;
}

export interface Opened<FileLayout extends Layout, Span> {
  layout: FileLayout;
  /** Runs of whole rows, in order. Each is one task's work, and is plain data. */
  spans: Span[];
  /** The rows in the whole file divided by the rows in `spans`. It is above 1 only for a sample. */
  scale: number;
}

/** Some rows of a span: no more than a worker should hold at once. */
export interface RowBatch {
  table: Table;
  lineCount: number;
  /** Where each row starts in its span, for a format whose `fetch` needs that. */
  starts: number[];
}

export interface Format<FileLayout extends Layout = Layout, Span = unknown> {
  /** Runs on the driver. It reads the header or footer, and cuts the file into spans. */
  open(
    file: TableFile,
    runner: TaskRunner,
    sources: Sources,
    purpose: Purpose,
  ): Promise<Opened<FileLayout, Span>>;
  /** Runs on a worker, and parses a span. It may leave out the cells of columns that are not in `wanted`. */
  parse(
    span: Span,
    layout: FileLayout,
    origin: Origin,
    wanted: number[],
    sources: Sources,
  ): AsyncIterable<RowBatch>;
  /**
   * Runs on a worker, and fetches some columns of some rows. The rows are counted within the span, in ascending order.
   */
  fetch(span: Span, layout: FileLayout, request: Fetch, sources: Sources): Promise<string[][]>;
}

export interface Fetch {
  rows: number[];
  columns: number[];
  starts: Uint32Array;
}

/** A table with the file's header and no rows. */
export const headOf = (about: About): Table =>
  new Table(
    about,
    0,
    () => undefined,
    () => placeOf(-1, about.headerLine),
  );
