/** What reading a table needs from each kind of file. */

import type { KeyValue, SchemaElement } from "hyparquet";
import type { FileOptions } from "../../schema/file-options.ts";
import type { FileBytes, Sources } from "../../shared/storage/ranged.ts";
import type { TaskRunner } from "../../shared/tasks/task.ts";
import type { Cell } from "../../table/cells.ts";
import { placeOf } from "../../table/errors.ts";
import { type About, Table } from "../../table/table.ts";

export type FormatName = "csv" | "jsonl" | "lines" | "parquet" | "arrow" | "xlsx" | "numpy";

/** About how much of a large file a sample reads. */
export const SAMPLE_BYTES = 2 ** 23;
/** The most rows in a batch, for a format that can choose. */
export const MAX_BATCH_ROWS = 2 ** 17;

export interface Detected {
  format: FormatName;
  /** Set if the format is that of what a gzip, Zstandard or zip file holds. */
  isPacked?: true;
}

/** A file to be read as a table. A run that began with release 98a22eb has no `detected`, and goes by the name. */
export type TableFile = FileBytes &
  Pick<About, "sidePath"> & { options?: FileOptions; detected?: Detected; parts?: Part[] };

/** One of several files that make a table. `name` is short, and `partition` has the columns that its folders give. */
export type Part = Pick<FileBytes, "name" | "location" | "size" | "version" | "copies"> & {
  checksum: string;
  partition?: [column: string, value: string | null][];
};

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
  /** Whether the layout should have the file's key-value metadata, so that an export can write it again. */
  withMetadata?: boolean;
}

/** What the start of a file, or its footer, says about all of it. A format adds what else it needs. */
export interface Layout extends About {
  /** "files" is several files, which are read as one table. */
  format: FormatName | "files";
  /** The columns whose cells are lists. */
  lists: number[];
  /** The columns that some rows do not have at all, as in JSON. */
  optional?: string[];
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
  /** For each span, whether its origin is counted from 0 again, because it starts another file. */
  restarts?: boolean[];
}

/** Some rows of a span: no more than a worker should hold at once. */
export interface RowBatch {
  table: Table;
  lineCount: number;
  /** Where each row starts in its span, for a format whose `fetch` needs that. */
  starts: number[];
  /** Whether some cell has bytes of a code page that is not known. */
  isUndecoded?: boolean;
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
   * Without this, the span is parsed again.
   */
  fetch?(span: Span, layout: FileLayout, request: Fetch, sources: Sources): Promise<string[][]>;
  /** A format that has types gives them as Parquet's, and can read a span as Parquet would store it. */
  types?(layout: FileLayout): { schema: SchemaElement[]; metadata: KeyValue[] };
  stored?(span: Span, layout: FileLayout, sources: Sources): AsyncIterable<Stored>;
}

/** Some rows with their exact values. `leaves` is as `ColumnReader.takeLeaves` describes, for all the columns. */
export interface Stored {
  rowCount: number;
  leaves: Cell[][];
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

/** For a read whose messages need no places. */
export const NO_ORIGIN: Origin = { rows: 0, lines: 0 };

/** Some columns of some rows, which are in ascending order. It reads no further than the last of them. */
export async function cellsIn(
  batches: AsyncIterable<RowBatch>,
  rows: readonly number[],
  columns: readonly number[],
): Promise<string[][]> {
  const found: string[][] = [];
  let first = 0;
  for await (const { table } of batches) {
    while (rows[found.length] < first + table.rowCount)
      found.push(table.cellsOf(rows[found.length] - first, columns));
    if (found.length === rows.length) break;
    first += table.rowCount;
  }
  return found;
}
