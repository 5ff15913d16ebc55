/**
 * Finds and decodes the messages of an Arrow IPC file or stream: its schema, dictionaries and record batches. The library
 * reads only whole files, and trusts their lengths, so this cuts a file into messages and checks them.
 */
import { decodeBlocks } from "@uwdata/flechette/src/decode/block.js";
import { decodeDictionaryBatch } from "@uwdata/flechette/src/decode/dictionary-batch.js";
import { decodeRecordBatch } from "@uwdata/flechette/src/decode/record-batch.js";
import { decodeSchema } from "@uwdata/flechette/src/decode/schema.js";
import { createTable } from "@uwdata/flechette/src/decode/table-from-ipc.js";
import {
  type Batch,
  CompressionType,
  type Schema,
  setCompressionCodec,
} from "@uwdata/flechette/src/index.js";
import {
  readInt16,
  readInt32,
  readInt64,
  readObject,
  readOffset,
  readUint8,
} from "@uwdata/flechette/src/util/read.js";
import { decompress } from "fzstd";
import { type FileBytes, readBytes, type Sources } from "../../shared/storage/ranged.ts";
import { formatBytes } from "../../shared/wording.ts";
import { ALWAYS_INFLATED_BYTES, MAX_ARROW_BATCH_BYTES } from "../text/limits.ts";
import { unpackLz4Frame } from "./lz4-frame.ts";

/** The places of fields in the format's Message and Footer tables. */
const MESSAGE = { version: 4, type: 6, header: 8, bodyLength: 10 };
const FOOTER = { version: 4, schema: 6, dictionaries: 8, batches: 10 };
const [SCHEMA, DICTIONARY] = [1, 2];
/** A file ends in its footer's length and "ARROW1". */
const TAIL_BYTES = 10;
const HEAD_READ_BYTES = 2 ** 12;
/** No codec packs bytes better than this many to one. */
const MAX_RATIO = 2 ** 15;

const unpacker = (
  unpack: (from: Uint8Array, into: Uint8Array) => number,
): Parameters<typeof setCompressionCodec>[1] => ({
  encode: (bytes) => bytes,
  decode(bytes, size = 0) {
    if (size > Math.min(MAX_ARROW_BATCH_BYTES, Math.max(ALWAYS_INFLATED_BYTES, MAX_RATIO * bytes.length)))
      throw new Error(`a buffer would unpack to ${formatBytes(size)}`);
    const plain = new Uint8Array(size);
    if (unpack(bytes, plain) !== size) throw new Error("a buffer has the wrong size");
    return plain;
  },
});
setCompressionCodec(CompressionType.LZ4_FRAME, unpacker(unpackLz4Frame));
setCompressionCodec(
  CompressionType.ZSTD,
  unpacker((from, into) => decompress(from, into).length),
);

export interface Extent {
  start: number;
  end: number;
}

export interface Contents {
  /** A stream's first message, or a file's footer. */
  schema: { bytes: Uint8Array; isFooter: boolean };
  dictionaries: Extent[];
  batches: Extent[];
}

/** The same bytes, but reading past their end throws. A damaged length would otherwise make the library loop for minutes. */
const guarded = (bytes: Uint8Array): Uint8Array =>
  new Proxy(bytes, {
    get(target, key) {
      if (key === "subarray") return target.subarray.bind(target);
      const value = target[key as unknown as number];
      if (value === undefined) throw new Error("an offset is out of range");
      return value;
    },
  });

/** Where a message's metadata lies in its bytes. Since version 0.15, a marker of −1 comes before its length. */
function metadataIn(bytes: Uint8Array): Extent {
  const start = readInt32(bytes, 0) === -1 ? 8 : 4;
  return { start, end: start + readInt32(bytes, start - 4) };
}

function envelopeOf(bytes: Uint8Array): {
  type: number;
  size: number;
  body: Uint8Array;
  header: Parameters<typeof decodeSchema>;
} {
  const { start, end } = metadataIn(bytes);
  const metadata = guarded(bytes.subarray(start, end));
  const get = readObject(metadata, 0);
  const size = end + get(MESSAGE.bodyLength, readInt64, 0);
  if (end <= start || size < end) throw new Error("a message has a negative length");
  const version = get(MESSAGE.version, readInt16, 0) as Parameters<typeof decodeSchema>[2];
  return {
    type: get(MESSAGE.type, readUint8, 0),
    size,
    body: bytes.subarray(end, size),
    header: [metadata, get(MESSAGE.header, readOffset, 0), version],
  };
}

export function schemaOf({ bytes, isFooter }: Contents["schema"]): Schema {
  if (!isFooter) return decodeSchema(...envelopeOf(bytes).header);
  const footer = guarded(bytes);
  const get = readObject(footer, 0);
  return decodeSchema(
    footer,
    get(FOOTER.schema, readOffset, 0),
    get(FOOTER.version, readInt16, 0) as Parameters<typeof decodeSchema>[2],
  );
}

async function contentsOfFile(file: FileBytes, sources: Sources): Promise<Contents> {
  const end = file.size - TAIL_BYTES;
  const tail = Buffer.from(await readBytes(file, Math.max(0, end), file.size, sources));
  const start = end - readInt32(tail, 0);
  if (tail.toString("latin1", 4) !== "ARROW1" || start < 0) throw new Error("it has no footer");
  const bytes = new Uint8Array(await readBytes(file, start, end, sources));
  const get = readObject(guarded(bytes), 0);
  const extentsAt = (field: number): Extent[] =>
    get(field, decodeBlocks, []).map(({ offset, metadataLength, bodyLength }) => ({
      start: offset,
      end: offset + metadataLength + bodyLength,
    }));
  return {
    schema: { bytes, isFooter: true },
    dictionaries: extentsAt(FOOTER.dictionaries),
    batches: extentsAt(FOOTER.batches),
  };
}

/** A stream has no index, so this reads the start of each message in turn. For a sample it stops at byte `enough`. */
async function contentsOfStream(file: FileBytes, sources: Sources, enough: number): Promise<Contents> {
  const found: Omit<Contents, "schema"> & Partial<Contents> = { dictionaries: [], batches: [] };
  for (let start = 0; start < file.size && (start < enough || found.batches.length === 0); ) {
    let bytes = await readBytes(file, start, start + HEAD_READ_BYTES, sources);
    const metadata = metadataIn(bytes);
    if (metadata.end === metadata.start && bytes.length >= metadata.start) break;
    if (metadata.end > bytes.length) bytes = await readBytes(file, start, start + metadata.end, sources);
    const { type, size } = envelopeOf(bytes);
    if (type === SCHEMA) found.schema ??= { bytes: new Uint8Array(bytes.subarray(0, size)), isFooter: false };
    else found[type === DICTIONARY ? "dictionaries" : "batches"].push({ start, end: start + size });
    start += size;
  }
  if (!found.schema) throw new Error("it has no schema");
  return { ...found, schema: found.schema };
}

export async function contentsOf(file: FileBytes, sources: Sources, enough: number): Promise<Contents> {
  const isStream = (await readBytes(file, 0, 1, sources))[0] === 0xff;
  const contents = await (isStream ? contentsOfStream(file, sources, enough) : contentsOfFile(file, sources));
  for (const { start, end } of [...contents.dictionaries, ...contents.batches]) {
    if (start < 0 || end <= start || end > file.size) throw new Error("a batch lies outside the file");
    if (end - start > MAX_ARROW_BATCH_BYTES)
      throw new Error(`a batch can be ${formatBytes(MAX_ARROW_BATCH_BYTES)} at most`);
  }
  return contents;
}

/** Refuses lengths and offsets that point outside their buffers. */
function check({ length, offsets, values, children, sizes, type }: Batch<unknown>): void {
  const items = children?.[0]?.length ?? values?.length ?? 0;
  let isSound = length >= 0 && ("values" in type && !offsets && !children ? items >= length : true);
  if (offsets && !sizes && !("mode" in type))
    for (let row = 0; row < length && isSound; row++)
      isSound = offsets[row] >= 0 && offsets[row] <= offsets[row + 1] && offsets[row + 1] <= items;
  if (!isSound || ("stride" in type && type.stride * length > items))
    throw new Error("a column is longer than its data");
  children?.forEach(check);
}

/** Typed arrays must start at a multiple of their item's size. */
const aligned = (bytes: Uint8Array): Uint8Array =>
  bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);

/** A record batch's columns. Integers, times and decimals keep every digit, and a map is a list of pairs. */
export function decodeBatch(
  schema: Schema,
  dictionaryMessages: readonly Uint8Array[],
  message: Uint8Array,
): { rowCount: number; columns: Batch<unknown>[] } {
  const dictionaries = dictionaryMessages
    .map(envelopeOf)
    .map(({ header, body }) => ({ ...decodeDictionaryBatch(...header), body: aligned(body) }));
  const { header, body } = envelopeOf(message);
  const batch = { ...decodeRecordBatch(...header), body: aligned(body) };
  for (const { variadic, regions } of [batch, ...dictionaries.map(({ data }) => data)])
    if (variadic.some((count) => count > regions.length)) throw new Error("a column has too many buffers");
  const table = createTable(
    { schema, dictionaries, records: [batch], metadata: null },
    { useBigInt: true, useBigIntTimestamp: true, useDecimalInt: true },
  );
  const columns = table.children.map(({ data }) => data[0]);
  const rowCount = batch.length ?? 0;
  if (rowCount === 0) return { rowCount, columns };
  if (columns.some((column) => column?.length !== rowCount)) throw new Error("its columns differ in length");
  columns.forEach(check);
  return { rowCount, columns };
}
