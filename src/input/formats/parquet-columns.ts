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

import { addFloatLists, isFloatList, readerOf } from "./parquet-floats.ts";

/** The library needs WebAssembly, which does not load under a limit on the address space. Snappy is built in then. */
const loadCompressors = (): Promise<Compressors> =>
  import("hyparquet-compressors").then(
    ({ compressors }) => compressors,
    () => ({
      GZIP: (bytes) => gunzipSync(bytes),
      BROTLI: (bytes) => brotliDecompressSync(bytes),
      ZSTD: (bytes) => decompressZstd(bytes),
    }),
  );

/** Room for a page's header, with its statistics. */
const HEADER_BYTES = 2 ** 16;
const WINDOW_BYTES = 2 ** 21;

export interface ColumnChunk {
  start: number;
  end: number;
  codec: CompressionCodec;
}

export type ReadRange = (start: number, end: number) => Promise<Uint8Array>;

/** Formats a timestamp as ISO 8601, without trailing zeros in the fraction of a second. */
function timeText(ticks: bigint, digits: number): string {
  const second = 10n ** BigInt(digits);
  const fraction = ((ticks % second) + second) % second;
  const whole = new Date(Number((ticks - fraction) / second) * 1000).toISOString().slice(0, -5);
  return whole + `.${String(fraction).padStart(digits, "0")}`.replace(/\.?0*$/, "");
}

/** Everything that is not a number or a list becomes text, so that it can be an id or a group. */
const PARSERS = {
  ...DEFAULT_PARSERS,
  timestampFromMilliseconds: (ticks: bigint) => timeText(ticks, 3),
  timestampFromMicroseconds: (ticks: bigint) => timeText(ticks, 6),
  timestampFromNanoseconds: (ticks: bigint) => timeText(ticks, 9),
  dateFromDays: (days: number) => new Date(days * 86_400_000).toISOString().split("T")[0],
  jsonFromBytes: (bytes: Uint8Array) => textOf(bytes),
};

/** Formats a decimal exactly. A float would round it, and data warehouses export ids as decimals of 38 digits. */
function decimalText(cell: Cell, scale: number): Cell {
  if (cell === null || cell === undefined) return cell;
  const unscaled =
    cell instanceof Uint8Array
      ? BigInt.asIntN(8 * cell.length, BigInt(`0x0${Buffer.from(cell).toString("hex")}`))
      : BigInt(cell as number | bigint);
  const digits = String(unscaled < 0 ? -unscaled : unscaled).padStart(scale + 1, "0");
  return (
    (unscaled < 0 ? "-" : "") + (scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`)
  );
}

const leavesOf = (node: SchemaTree): SchemaTree[] =>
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
  ) {
    this.node = schema.children[column];
    const before = sum(schema.children.slice(0, column).map((child) => leavesOf(child).length));
    const leaves = leavesOf(this.node);
    this.chunks = chunksByLeaf.slice(before, before + leaves.length).flat();
    this.leaves = new Map(
      leaves.map(({ path }, i) => [
        path.join("."),
        new LeafReader(getTreePath(schema, path), chunksByLeaf[before + i], read),
      ]),
    );
  }

  /** Returns the cells of the next `count` rows. */
  async take(count: number): Promise<Cell[]> {
    const { node } = this;
    try {
      const data = new Map<string, DecodedArray>();
      for (const [path, leaf] of this.leaves) {
        if (leaf.hasFloatLists) return await leaf.take(count);
        data.set(path, await leaf.take(count));
      }
      assembleNested(data, node, PARSERS);
      return data.get(node.path.join(".")) as Cell[];
    } catch (error) {
      if (isExplained(error)) throw error;
      const cause = `it is damaged, or in a form that cannot be read (${printable(messageOf(error))})`;
      throw new InputError(`${this.file}, column ${quote(node.element.name)}: ${cause}`);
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
  /** The number of decimal places, if this is a plain column of decimals. */
  private readonly scale?: number;

  constructor(
    private readonly schemaPath: SchemaTree[],
    chunks: readonly ColumnChunk[],
    private readonly read: ReadRange,
  ) {
    const { element } = schemaPath.at(-1) as SchemaTree;
    this.repeats = getMaxRepetitionLevel(schemaPath) > 0;
    if (schemaPath.length === 2 && !this.repeats && element.converted_type === "DECIMAL")
      this.scale = element.scale ?? 0;
    this.hasFloatLists = isFloatList(schemaPath);
    this.pages = this.decode(chunks);
  }

  async take(count: number): Promise<Cell[]> {
    const { scale } = this;
    while (this.rows.length < count + Number(this.repeats) && !(await this.pages.next()).done);
    if (this.rows.length < count) throw new Error("it has too few rows");
    const taken = this.rows.splice(0, count);
    return scale === undefined ? taken : taken.map((cell) => decimalText(cell, scale));
  }

  /** Each step adds a page to `rows`. */
  private async *decode(chunks: readonly ColumnChunk[]): AsyncGenerator<void> {
    const { schemaPath, repeats } = this;
    const { element: given, path: pathInSchema } = schemaPath.at(-1) as SchemaTree;
    const element =
      this.scale === undefined ? given : { ...given, converted_type: undefined, logical_type: undefined };
    const compressors = await loadCompressors();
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
      held = Buffer.concat([kept, await read(at + kept.length, Math.min(end, to + WINDOW_BYTES))]);
      heldAt = at;
    }
    return held.subarray(at - heldAt, to - heldAt);
  };
}
