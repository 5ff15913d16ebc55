/** The input's rows, opened again so that they can be written to other files. */

import type { Layout } from "../input/formats/format.ts";
import { type InputFile, ranged } from "../input/input-file.ts";
import { openArray } from "../input/numpy/index.ts";
import type { NpyArray } from "../input/numpy/npy.ts";
import { batchesOf, type OpenTable, openTable } from "../input/open-table.ts";
import { mainTable } from "../job/main-table.ts";
import { listsOf } from "../job/row-lists.ts";
import type { Job } from "../job/schema.ts";
import { vectorPathsOf } from "../objectives/index.ts";
import { rowsFrom } from "../shared/arrays.ts";
import type { Files } from "../shared/storage/files.ts";
import type { Sources } from "../shared/storage/ranged.ts";
import { heldStore, inlineRunner } from "../shared/tasks/inline.ts";
import type { Table } from "../table/table.ts";

/** A batch of rows has at most about this many bytes of vectors. */
const VECTOR_BYTES = 2 ** 23;
const MAX_ROWS = 2 ** 16;

export interface Source {
  job: Job;
  input: InputFile;
  opened: OpenTable;
  /** The format of its file or files. */
  format: Layout["format"];
  /** The job's vectors, if they are a dense array. */
  array?: NpyArray;
  sources: Sources;
  /** The most rows to turn into output at once. */
  batchRows: number;
}

export const vectorsPathOf = ({ objective }: Job): string | undefined => vectorPathsOf(objective)[0];

export async function openSource(job: Job, inputs: readonly InputFile[], files: Files): Promise<Source> {
  const sources = { store: heldStore(), files };
  // The run found the header by these names, so this must too.
  const names = mainTable.columns?.({ ...job, lists: listsOf(job).map(({ where }) => where ?? null) }) ?? [];
  const purpose = { names, sample: false, spareBytes: Number.MAX_VALUE, withMetadata: true };
  const opened = await openTable(ranged(inputs[0]), inlineRunner(sources.store, files), sources, purpose);
  const vectors = inputs.find(({ path }) => path === vectorsPathOf(job));
  const found = vectors && (await openArray(ranged(vectors), sources));
  const array = found?.kind === "npy" ? found : undefined;
  const { layout } = opened;
  const format = "first" in layout ? (layout.first as Pick<Layout, "format">).format : layout.format;
  const batchRows = Math.min(
    MAX_ROWS,
    Math.ceil(VECTOR_BYTES / (array ? array.columns * array.itemBytes : 1)),
  );
  return { job, input: inputs[0], opened, format, array, sources, batchRows };
}

export async function* tablesOf({ opened, sources, batchRows }: Source): AsyncGenerator<Table> {
  for await (const { table } of batchesOf(opened, sources))
    for (let first = 0; first < table.rowCount; first += batchRows)
      yield table.only(rowsFrom(first, Math.min(batchRows, table.rowCount - first)));
}

/** Some rows on their way to a file. `open` is called only if one of them is wanted, and is told the first row's number. */
export interface Batch<Row> {
  rowCount: number;
  open(first: number): Promise<(row: number) => Row>;
}

/** Writes one format. `Row` is a row in a form that is ready to be written, and that can be kept while others are read. */
export interface RowWriter<Row = unknown> {
  batches: AsyncIterable<Batch<Row>>;
  /** The bytes of these rows. It is called at least once, and only after the first batch has been read. */
  write(rows: Row[]): Uint8Array;
  end?(): Uint8Array;
}
