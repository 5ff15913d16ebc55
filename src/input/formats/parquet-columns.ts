/**
 * Reads a Parquet column a page at a time. The library's own readers decode a whole row group at once. A row group
 * often has a million rows, which for embeddings takes gigabytes.
 */
import { brotliDecompressSync, crc32, gunzipSync } from "node:zlib";
import { decompress as decompressZstd } from "fzstd";
import type { CompressionCodec, Compressors, SchemaTree } from "hyparquet";
import { assembleNested } from "hyparquet/src/assemble.js";
import { parquetHeader, readPage } from "hyparquet/src/column.js";
import { convert, DEFAULT_PARSERS } from "hyparquet/src/convert.js";
import { getMaxRepetitionLevel, getTreePath } from "hyparquet/src/schema.js";
import type { ColumnDecoder, DecodedArray } from "hyparquet/src/types.js";
import { sum } from "../../shared/arrays.ts";
import { InputError, isExplained, messageOf } from "../../shared/errors.ts";
import { printable, quote } from "../../shared/wording.ts";
import { type Cell, textOf } from "../../table/cells.ts";
import { dateText, timestampText } from "../../table/dates.ts";
import { addFloatLists, isFloatList, readerOf } from "./parquet-floats.ts";
import { converterFor, withoutAnnotations } from "./parquet-values.ts";

/** The library needs WebAssembly, which does not load under a limit on the address space. Snappy is built in then. */
const importCompressors = (): Promise<Compressors> =>
  import("hyparquet-compressors").then(
    ({ compressors }) => compressors,
    () => ({
      GZIP: (bytes) => gunzipSync(bytes),
      BROTLI: (bytes) => brotliDecompressSync(bytes),
      ZSTD: (bytes) => decompressZstd(bytes),
    }),
  );

let compressorsLoaded: Promise<Compressors> | undefined;

/** Room for a page's header, with its statistics. */
const HEADER_BYTES = 2 ** 16;
const WINDOW_BYTES = 2 ** 21;

export interface ColumnChunk {
  start: number;
  end: number;
  codec: CompressionCodec;
}

export type ReadRange = (start: number, end: number) => Promise<Uint8Array>;

/** Everything that is not a number or a list becomes text, so that it can be an id or a group. */
const PARSERS = {
  ...DEFAULT_PARSERS,
  timestampFromMilliseconds: (ticks: bigint) => timestampText(ticks, 3),
  timestampFromMicroseconds: (ticks: bigint) => timestampText(ticks, 6),
  timestampFromNanoseconds: (ticks: bigint) => timestampText(ticks, 9),
  dateFromDays: dateText,
  jsonFromBytes: (bytes: Uint8Array) => textOf(bytes),
};

export const leavesOf = (node: SchemaTree): SchemaTree[] =>
  node.children.length === 0 ? [node] : node.children.flatMap(leavesOf);

/** One column of the table, which in the file is one leaf or, if it is nested, several. */
export class ColumnReader {
  readonly chunks: ColumnChunk[];
  private readonly node: SchemaTree;
  private readonly leaves: Map<string, LeafReader>;

  constructor(
    private readonly file: string,
    schema: SchemaTree,
    column: number,
    chunksByLeaf: readonly ColumnChunk[][],
    read: ReadRange,
    isRaw = false,
  ) {
    this.node = schema.children[column];
    const before = sum(schema.children.slice(0, column).map((child) => leavesOf(child).length));
    const leaves = leavesOf(this.node);
    this.chunks = chunksByLeaf.slice(before, before + leaves.length).flat();
    this.leaves = new Map(
      leaves.map(({ path }, i) => [
        path.join("."),
        new LeafReader(getTreePath(schema, path), chunksByLeaf[before + i], read, isRaw),
      ]),
    );
  }

  /** Returns the cells of the next `count` rows. */
  take(count: number): Promise<Cell[]> {
    const { node } = this;
    return this.explained(async () => {
      const data = new Map<string, DecodedArray>();
      for (const [path, leaf] of this.leaves) {
        if (leaf.hasFloatLists) return leaf.take(count);
        data.set(path, await leaf.take(count));
      }
      assembleNested(data, node, PARSERS);
      return data.get(node.path.join(".")) as Cell[];
    });
  }

  /**
   * Returns the next `count` rows of each leaf, as they are stored. A row has one level of lists for each group above the
   * leaf that is optional or repeated, and an empty list stands for a null.
   */
  takeLeaves(count: number): Promise<Cell[][]> {
    return this.explained(async () => {
      const all: Cell[][] = [];
      for (const leaf of this.leaves.values()) {
        const rows = await leaf.take(count);
        const mayBeNull = leaf.hasFloatLists && this.node.element.repetition_type === "OPTIONAL";
        all.push(mayBeNull ? rows.map((list) => (list ? [list] : [])) : rows);
      }
      return all;
    });
  }

  private async explained<T>(read: () => Promise<T>): Promise<T> {
    try {
      return await read();
    } catch (error) {
      if (isExplained(error)) throw error;
      const cause = `it is damaged, or in a form that cannot be read (${printable(messageOf(error))})`;
      throw new InputError(`${this.file}, column ${quote(this.node.element.name)}: ${cause}`);
    }
  }
}

class LeafReader {
  /** If set, its rows are the column's cells already. */
  readonly hasFloatLists: boolean;
  private readonly pages: AsyncGenerator<void>;
  /**
   * The rows that are decoded and not yet taken. A list may continue in the next page, so the last row may be
   * incomplete.
   */
  private rows: Cell[] = [];
  private readonly repeats: boolean;
  /** Set if the library is to give the stored values, which this then converts. */
  private readonly convert?: (cell: Cell) => Cell;

  constructor(
    private readonly schemaPath: SchemaTree[],
    chunks: readonly ColumnChunk[],
    private readonly read: ReadRange,
    isRaw: boolean,
  ) {
    const { element } = schemaPath.at(-1) as SchemaTree;
    this.repeats = getMaxRepetitionLevel(schemaPath) > 0;
    const convert = converterFor(element);
    const convertAll = (cell: Cell): Cell =>
      Array.isArray(cell)
        ? cell.map(convertAll)
        : cell === null || cell === undefined
          ? cell
          : convert?.(cell);
    this.convert = isRaw ? (cell) => cell : convert && convertAll;
    this.hasFloatLists = isFloatList(schemaPath);
    this.pages = this.decode(chunks);
  }

  async take(count: number): Promise<Cell[]> {
    while (this.rows.length < count + Number(this.repeats) && !(await this.pages.next()).done);
    if (this.rows.length < count) throw new Error("it has too few rows");
    const taken = this.rows.splice(0, count);
    return this.convert ? taken.map(this.convert) : taken;
  }

  /** Each step adds a page to `rows`. */
  private async *decode(chunks: readonly ColumnChunk[]): AsyncGenerator<void> {
    const { schemaPath, repeats } = this;
    const { element: given, path: pathInSchema } = schemaPath.at(-1) as SchemaTree;
    const element = this.convert ? withoutAnnotations(given) : given;
    compressorsLoaded ??= importCompressors();
    const compressors = await compressorsLoaded;
    for (const { start, end, codec } of chunks) {
      const settings = { pathInSchema, schemaPath, element, type: element.type, codec };
      const decoder = { ...settings, compressors, parsers: PARSERS, utf8: false } as ColumnDecoder;
      const bytesAt = windowOver(end, this.read);
      let dictionary: DecodedArray | undefined;
      for (let at = start; at < end - 1; ) {
        const head = readerOf(await bytesAt(at, HEADER_BYTES));
        const header = parquetHeader(head);
        const page = await bytesAt(at + head.offset, header.compressed_page_size);
        at += head.offset + header.compressed_page_size;
        if (page.length !== header.compressed_page_size) throw new Error("a page is cut short");
        if (header.crc !== undefined && crc32(page) !== header.crc >>> 0)
          throw new Error("a page fails its checksum");
        if ((header.data_page_header ?? header.data_page_header_v2)?.num_values === 0) continue;
        if (this.hasFloatLists && header.type !== "DICTIONARY_PAGE") {
          addFloatLists(this.rows, page, header, decoder, dictionary);
          yield;
          continue;
        }
        const { data = [] } = readPage(
          readerOf(page),
          header,
          decoder,
          dictionary,
          repeats ? this.rows : undefined,
          0,
        );
        if (header.type === "DICTIONARY_PAGE") dictionary = convert(data, decoder);
        else if (data !== this.rows) this.rows = this.rows.concat(Array.from(data));
        yield;
      }
    }
  }
}

/** Returns a reader that fetches ahead, for a caller that moves forward through a column chunk. */
function windowOver(end: number, read: ReadRange): (at: number, length: number) => Promise<Uint8Array> {
  let held: Uint8Array = new Uint8Array(0);
  let heldAt = 0;
  return async (at, length) => {
    const to = Math.min(end, at + length);
    if (to > heldAt + held.length) {
      const kept = held.subarray(Math.min(held.length, at - heldAt));
      const next = await read(at + kept.length, Math.min(end, to + WINDOW_BYTES));
      held = kept.length > 0 ? Buffer.concat([kept, next]) : next;
      heldAt = at;
    }
    return held.subarray(at - heldAt, to - heldAt);
  };
}
