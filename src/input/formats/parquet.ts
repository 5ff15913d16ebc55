/** Parquet. A span is some row groups, of which a worker reads only the columns that it needs, page by page. */
import {
  type FileMetaData,
  type KeyValue,
  parquetMetadataAsync,
  parquetSchema,
  type SchemaElement,
} from "hyparquet";
import { isListLike } from "hyparquet/src/schema.js";
import { indexes, sum } from "../../shared/arrays.ts";
import { InputError, isExplained } from "../../shared/errors.ts";
import {
  type FileBytes,
  narrowFile,
  rangeBytesFor,
  readBytes,
  type Sources,
} from "../../shared/storage/ranged.ts";
import type { Cell } from "../../table/cells.ts";
import { damagedError, placeOf } from "../../table/errors.ts";
import { Table } from "../../table/table.ts";
import { type Format, type Layout, MAX_BATCH_ROWS, type Opened, type Purpose } from "./format.ts";
import { type ColumnChunk, ColumnReader, leavesOf, type ReadRange } from "./parquet-columns.ts";

/**
 * A span up to this size is fetched in one request, if most of it is needed or its columns would take many requests.
 */
const WHOLE_SPAN_BYTES = 2 ** 25;
const MANY_REQUESTS = 16;

/** A sample has at least this many batches, however the file is cut into row groups. */
const SAMPLED_BATCHES = 2;

interface ParquetLayout extends Layout {
  schema: SchemaElement[];
  metadata?: KeyValue[];
  batchRows: number;
}

interface Span {
  file: FileBytes;
  start: number;
  end: number;
  rowCount: number;
  /** For each leaf column, in the schema's order, its column chunk in each row group. */
  leaves: ColumnChunk[][];
}

export const parquet: Format<ParquetLayout, Span> = {
  open: (file, runner, sources, purpose) =>
    runner.once(async () => {
      const footer = await readFooter(file, sources);
      try {
        return describe(file, footer, purpose);
      } catch (error) {
        throw damaged(file, error);
      }
    }),

  async *parse(span, layout, origin, wanted, sources) {
    const { children } = parquetSchema(layout);
    const about = {
      ...layout,
      float32Columns: wanted.filter((column) => children[column].element.type === "FLOAT"),
    };
    const readers = await readersOf(span, layout, wanted, sources);
    for (let first = 0; first < span.rowCount; first += layout.batchRows) {
      const count = Math.min(layout.batchRows, span.rowCount - first);
      const columns: Cell[][] = [];
      for (const [i, reader] of readers.entries()) columns[wanted[i]] = await reader.take(count);
      const place = (row: number): string => placeOf(row < 0 ? row : origin.rows + first + row);
      yield {
        table: new Table(about, count, (row, column) => columns[column]?.[row], place),
        lineCount: 0,
        starts: [],
      };
    }
  },

  types: ({ schema, metadata = [] }) => ({ schema, metadata }),

  async *stored(span, layout, sources) {
    const { header, batchRows } = layout;
    const readers = await readersOf(span, layout, indexes(header.length), sources, true);
    for (let first = 0; first < span.rowCount; first += batchRows) {
      const rowCount = Math.min(batchRows, span.rowCount - first);
      const leaves: Cell[][] = [];
      for (const reader of readers) leaves.push(...(await reader.takeLeaves(rowCount)));
      yield { rowCount, leaves };
    }
  },
};

const damaged = ({ name }: FileBytes, error: unknown): Error =>
  damagedError(name, "the file is truncated or damaged", error);

async function readFooter(file: FileBytes, sources: Sources): Promise<FileMetaData> {
  const slice = async (start: number, end = file.size): Promise<ArrayBuffer> =>
    new Uint8Array(await readBytes(file, start, end, sources)).buffer;
  try {
    return await parquetMetadataAsync({ byteLength: file.size, slice }, { geoparquet: false });
  } catch (error) {
    if (isExplained(error)) throw error;
    if (Buffer.from(await slice(0, 4)).toString() !== "PAR1")
      throw new InputError(
        `${file.name}: this is ${file.size === 0 ? "empty" : "not a Parquet file, or is encrypted"}`,
      );
    throw damaged(file, error);
  }
}

function describe(
  file: FileBytes,
  metadata: FileMetaData,
  { sample, withMetadata }: Purpose,
): Opened<ParquetLayout, Span> {
  const { children } = parquetSchema(metadata);
  if (metadata.schema.some(({ name }) => typeof name !== "string")) throw new Error("a column has no name");
  const groups = metadata.row_groups.filter(({ num_rows }) => num_rows > 0);
  const rowCount = sum(groups.map(({ num_rows }) => Number(num_rows)));
  const values = sum(
    groups.map(({ columns }) => sum(columns.map(({ meta_data }) => Number(meta_data?.num_values ?? 0)))),
  );
  const batchRows = Math.min(
    MAX_BATCH_ROWS,
    Math.ceil((rowCount * rangeBytesFor(4 * values)) / (4 * values || 1)),
  );

  const spans: Span[] = [];
  const leafCount = children.flatMap(leavesOf).length;
  for (const { columns, num_rows } of groups) {
    if (columns.length !== leafCount) throw new Error("a row group does not have the schema's columns");
    if ((spans.at(-1)?.rowCount ?? Infinity) >= batchRows)
      spans.push({ file, start: Infinity, end: 0, rowCount: 0, leaves: columns.map(() => []) });
    const span = spans.at(-1) as Span;
    span.rowCount += Number(num_rows);
    columns.forEach(({ meta_data: chunk, file_path }, leaf) => {
      if (!chunk || file_path)
        throw new InputError(`${file.name}: a column is encrypted, or kept in another file`);
      const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
      const end = start + Number(chunk.total_compressed_size);
      if (!(start >= 0 && start <= end && end <= file.size))
        throw new InputError(`${file.name}: the file is truncated or damaged`);
      span.leaves[leaf].push({ start, end, codec: chunk.codec });
      [span.start, span.end] = [Math.min(span.start, start), Math.max(span.end, end)];
    });
  }
  for (const span of spans) span.file = narrowFile(file, span.start, span.end);

  const layout: ParquetLayout = {
    format: "parquet",
    file: file.name,
    header: children.map(({ element }) => element.name),
    lists: children.flatMap((column, i) =>
      isListLike(column) || column.element.repetition_type === "REPEATED" ? [i] : [],
    ),
    bodyLines: 0,
    schema: metadata.schema,
    ...(withMetadata && { metadata: metadata.key_value_metadata }),
    batchRows,
  };
  let left = SAMPLED_BATCHES * batchRows;
  if (!sample || rowCount <= left) return { layout, spans, scale: 1 };
  const scale = rowCount / left;
  const sampled = spans.map((span) => {
    const taken = Math.min(left, span.rowCount);
    left -= taken;
    return { ...span, rowCount: taken };
  });
  return { layout, spans: sampled.filter((span) => span.rowCount > 0), scale };
}

/** A reader for each of the wanted columns of a span. */
async function readersOf(
  span: Span,
  layout: ParquetLayout,
  wanted: readonly number[],
  sources: Sources,
  isRaw = false,
): Promise<ColumnReader[]> {
  let read: ReadRange = (from, to) => readBytes(span.file, from, to, sources);
  const schema = parquetSchema(layout);
  const readers = wanted.map(
    (column) =>
      new ColumnReader(layout.file, schema, column, span.leaves, (from, to) => read(from, to), isRaw),
  );
  const chunks = readers.flatMap((reader) => reader.chunks);
  const bytes = span.end - span.start;
  const mostly =
    chunks.length > MANY_REQUESTS || 2 * sum(chunks.map((chunk) => chunk.end - chunk.start)) > bytes;
  if (bytes <= WHOLE_SPAN_BYTES && mostly) {
    const whole = await read(span.start, span.end);
    read = async (from, to) => whole.subarray(from - span.start, to - span.start);
  }
  return readers;
}
