/** Arrow IPC files and streams. Feather and the shards of a Hugging Face dataset are those too. A span is some record batches. */
import type { Batch } from "@uwdata/flechette/src/index.js";
import { indexes, sum } from "../../shared/arrays.ts";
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
import { type Contents, contentsOf, decodeBatch, type Extent, schemaOf } from "./arrow-messages.ts";
import { cellMaker, fieldOf, isFloat32Type, isListType, metadataOf } from "./arrow-types.ts";
import { type Format, type Layout, MAX_BATCH_ROWS, type Opened, SAMPLE_BYTES } from "./format.ts";
import { leafValuesOf, parquetSchemaOf } from "./stored-types.ts";

interface ArrowLayout extends Layout, Pick<Contents, "schema"> {
  /** About how many of the file's bytes a worker should turn into cells at once. */
  sliceBytes: number;
}

type Message = Extent & { file: FileBytes };

interface Span {
  /** The dictionaries that come before each batch apply to it. In a file, they all do. */
  dictionaries: Message[];
  batches: Message[];
  /** For a sample of a large batch, the fraction of its rows to read. */
  share?: number;
}

/** Runs the library's code, whose errors do not name the file. */
function explained<T>(file: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw damaged(file, error);
  }
}

const damaged = (file: string, error: unknown): Error =>
  damagedError(file, "the Arrow file is truncated, damaged or beyond a limit", error);

const bytesIn = (extents: readonly Extent[]): number => sum(extents.map(({ start, end }) => end - start));

function describe(
  file: FileBytes,
  { schema, dictionaries, batches }: Contents,
  sample: boolean,
): Opened<ArrowLayout, Span> {
  const { fields } = schemaOf(schema);
  const columnsWhere = (test: typeof isListType): number[] =>
    indexes(fields.length).filter((i) => test(fields[i].type));
  const sliceBytes = rangeBytesFor(file.size);
  const layout: ArrowLayout = {
    format: "arrow",
    file: file.name,
    header: fields.map(({ name }) => name ?? ""),
    lists: columnsWhere(isListType),
    float32Columns: columnsWhere(isFloat32Type),
    bodyLines: 0,
    schema,
    sliceBytes,
  };
  const message = (extent: Extent): Message => ({
    ...extent,
    file: narrowFile(file, extent.start, extent.end),
  });
  const spans: Span[] = [];
  let read = 0;
  for (const batch of batches) {
    if (sample && read >= SAMPLE_BYTES) break;
    const known = dictionaries.filter(({ start }) => schema.isFooter || start < batch.start);
    const last = spans.at(-1);
    if (last && last.dictionaries.length === known.length && bytesIn(last.batches) < sliceBytes)
      last.batches.push(message(batch));
    else spans.push({ dictionaries: known.map(message), batches: [message(batch)] });
    read += batch.end - batch.start;
  }
  const isWhole = !sample || read < SAMPLE_BYTES;
  if (isWhole) return { layout, spans, scale: 1 };
  const last = spans[spans.length - 1];
  const unread = Math.max(0, read - 2 * SAMPLE_BYTES);
  last.share = 1 - unread / bytesIn(last.batches);
  const total = schema.isFooter ? bytesIn(batches) : file.size - batches[0].start;
  return { layout, spans, scale: total / (read - unread) };
}

/** Yields a span's rows in slices. A slice has the rows from `first` on of one record batch. */
async function* slicesOf(
  { dictionaries, batches, share = 1 }: Span,
  layout: ArrowLayout,
  sources: Sources,
): AsyncGenerator<{ columns: Batch<unknown>[]; first: number; count: number }> {
  const read = ({ file, start, end }: Message): Promise<Uint8Array> => readBytes(file, start, end, sources);
  const [schema, known] = [schemaOf(layout.schema), await Promise.all(dictionaries.map(read))];
  for (const batch of batches) {
    const bytes = await read(batch);
    const { rowCount, columns } = explained(layout.file, () => decodeBatch(schema, known, bytes));
    const step = Math.min(MAX_BATCH_ROWS, Math.ceil((2 * rowCount * layout.sliceBytes) / bytes.length));
    const end = Math.ceil(share * rowCount);
    for (let first = 0; first < end; first += step)
      yield { columns, first, count: Math.min(step, end - first) };
  }
}

export const arrow: Format<ArrowLayout, Span> = {
  open: (file, runner, sources, { sample }) =>
    runner.once(() =>
      contentsOf(file, sources, sample ? 2 * SAMPLE_BYTES : Infinity)
        .then((contents) => describe(file, contents, sample))
        .catch((error: unknown) => {
          throw damaged(file.name, error);
        }),
    ),

  async *parse(span, layout, origin, _wanted, sources) {
    const makers = schemaOf(layout.schema).fields.map(({ type }) => cellMaker(type));
    let above = origin.rows;
    for await (const { columns, first, count } of slicesOf(span, layout, sources)) {
      const start = above;
      const cellAt = (row: number, column: number): Cell =>
        explained(layout.file, () => makers[column](columns[column].at(first + row)));
      yield {
        table: new Table(layout, count, cellAt, (row) => placeOf(row < 0 ? row : start + row)),
        lineCount: 0,
        starts: [],
      };
      above += count;
    }
  },

  types(layout) {
    const schema = schemaOf(layout.schema);
    return { schema: parquetSchemaOf(schema.fields.map(fieldOf)), metadata: metadataOf(schema) };
  },

  async *stored(span, layout, sources) {
    const fields = schemaOf(layout.schema).fields.map(fieldOf);
    for await (const { columns, first, count } of slicesOf(span, layout, sources)) {
      const leaves = explained(layout.file, () =>
        fields.flatMap((field, i) =>
          leafValuesOf(
            field,
            indexes(count).map((row) => columns[i].at(first + row) as Cell),
          ),
        ),
      );
      yield { rowCount: count, leaves };
    }
  },
};
