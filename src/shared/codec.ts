/**
 * One binary container for shards, rounds, answers and algorithm states:
 *
 *     "BLKP" | version u32 | header length u32 | JSON header | arrays, each on an 8-byte boundary
 *
 * The header is the value with each typed array replaced by its place. Decoding makes views, not copies,
 * so threads that decode one shared buffer share its arrays. Numbers are little-endian.
 */
import { RunError } from "./errors.ts";

const MAGIC = 0x504b4c42;
const VERSION = 1;
const PREAMBLE = 12;
const ARRAYS = { Uint8Array, Uint32Array, Float64Array };

interface Place {
  $array: keyof typeof ARRAYS;
  offset: number;
  length: number;
}
type ViewType = new (buffer: ArrayBufferLike, offset: number, length: number) => ArrayBufferView;

const aligned = (size: number): number => Math.ceil(size / 8) * 8;

export function bytesOf(array: ArrayBufferView): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

/** Encodes JSON data and typed arrays. With `shared`, threads can read the result without a copy. */
export function encode(value: unknown, { shared = false } = {}): Uint8Array {
  const arrays: { bytes: Uint8Array; offset: number }[] = [];
  let size = 0;
  const json = JSON.stringify(value, (key, item) => {
    if (typeof item === "number" && !Number.isFinite(item))
      throw new TypeError(`cannot encode ${key}: ${item}`);
    if (!ArrayBuffer.isView(item)) return item;
    const type = item.constructor.name;
    if (!Object.hasOwn(ARRAYS, type)) throw new TypeError(`cannot encode ${key}: ${type}`);
    const offset = size;
    arrays.push({ bytes: bytesOf(item), offset });
    size += aligned(item.byteLength);
    return { $array: type, offset, length: (item as Uint8Array).length };
  });
  const header = Buffer.from(json);
  const body = aligned(PREAMBLE + header.length);
  const output = new Uint8Array(shared ? new SharedArrayBuffer(body + size) : new ArrayBuffer(body + size));
  new Uint32Array(output.buffer, 0, 3).set([MAGIC, VERSION, header.length]);
  output.set(header, PREAMBLE);
  for (const { bytes, offset } of arrays) output.set(bytes, body + offset);
  return output;
}

export function decode<T>(input: Uint8Array): T {
  const bytes = input.byteOffset % 8 === 0 ? input : new Uint8Array(input);
  const [magic, version, headerLength] =
    bytes.length < PREAMBLE ? [] : new Uint32Array(bytes.buffer, bytes.byteOffset, 3);
  if (magic !== MAGIC) throw new RunError("not a blockpick object");
  if (version !== VERSION) {
    throw new RunError(
      `the object has format version ${version}, and this blockpick reads version ${VERSION}`,
    );
  }
  const body = aligned(PREAMBLE + headerLength);
  if (body > bytes.length) throw new RunError("the object is cut short");
  const header = Buffer.from(bytes.subarray(PREAMBLE, PREAMBLE + headerLength)).toString();
  return JSON.parse(header, (_key, item) => {
    if (!item?.$array) return item;
    const { $array, offset, length }: Place = item;
    if (body + offset + length * ARRAYS[$array].BYTES_PER_ELEMENT > bytes.length) {
      throw new RunError("the object is cut short");
    }
    return new (ARRAYS[$array] as ViewType)(bytes.buffer, bytes.byteOffset + body + offset, length);
  });
}
