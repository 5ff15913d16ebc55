/** The header of a .npy array, and its elements' types. NumPy's `numpy.lib.format` describes the format. */
import { InputError } from "../../shared/errors.ts";
import { quote } from "../../shared/wording.ts";

/** The bytes to read for a header. Only a structured array's header can be longer, and those are refused. */
export const NPY_HEAD_BYTES = 2 ** 14;
const MAGIC = "\x93NUMPY";

export interface NpyHeader {
  /** Such as "<f4": the byte order, the kind and the bytes of an element. */
  type: string;
  itemBytes: number;
  /** Whether it is stored column by column. */
  fortran: boolean;
  shape: number[];
  dataStart: number;
}

const isNpy = (head: Uint8Array): boolean => latin1(head, 0, MAGIC.length) === MAGIC;

function latin1(bytes: Uint8Array, start: number, end: number): string {
  return Buffer.from(bytes.subarray(start, end)).toString("latin1");
}

export function parseHeader(head: Uint8Array, name: string): NpyHeader {
  if (!isNpy(head)) {
    const what = head.length === 0 ? "empty" : "not a .npy file";
    throw new InputError(`${name}: this is ${what}. Save the array with numpy.save.`);
  }
  const lengthBytes = head[6] === 1 ? 2 : 4;
  const start = 8 + lengthBytes;
  const dataStart = head.length < start ? Infinity : start + Buffer.from(head).readUIntLE(8, lengthBytes);
  if (dataStart > head.length && head.length < NPY_HEAD_BYTES)
    throw new InputError(`${name}: the file is truncated, within its header`);
  const text = latin1(head, start, dataStart);
  if (/["']descr["']:\s*\[/.test(text))
    throw new InputError(`${name}: the array holds records, not numbers. Save a plain array of floats.`);
  const type = /["']descr["']:\s*["']([^"']+)["']/.exec(text)?.[1];
  const order = /["']fortran_order["']:\s*(True|False)/.exec(text)?.[1];
  const lengths = /["']shape["']:\s*\(([\d,\sL]*)\)/.exec(text)?.[1];
  if (!type || !order || lengths === undefined) throw new InputError(`${name}: the .npy header is damaged`);
  const shape = (lengths.match(/\d+/g) ?? []).map(Number);
  return { type, itemBytes: Number(type.slice(2)), fortran: order === "True", shape, dataStart };
}

export const countOf = (shape: readonly number[]): number =>
  shape.reduce((product, length) => product * length, 1);

export const dataBytesOf = ({ shape, itemBytes }: NpyHeader): number => countOf(shape) * itemBytes;

export type Floats = Float32Array | Float64Array;

/**
 * A reader for each element type, which takes aligned little-endian bytes. A type that fits exactly in 32-bit floats is
 * read as those.
 */
const READERS: Record<string, (buffer: ArrayBufferLike, start: number, count: number) => Floats> = {
  f2: (...at) => fromHalves(new Uint16Array(...at)),
  f4: (...at) => new Float32Array(...at),
  f8: (...at) => new Float64Array(...at),
  b1: (...at) => new Float32Array(new Uint8Array(...at)),
  u1: (...at) => new Float32Array(new Uint8Array(...at)),
  i1: (...at) => new Float32Array(new Int8Array(...at)),
  u2: (...at) => new Float32Array(new Uint16Array(...at)),
  i2: (...at) => new Float32Array(new Int16Array(...at)),
  u4: (...at) => new Float64Array(new Uint32Array(...at)),
  i4: (...at) => new Float64Array(new Int32Array(...at)),
  u8: (...at) => Float64Array.from(new BigUint64Array(...at), Number),
  i8: (...at) => Float64Array.from(new BigInt64Array(...at), Number),
};

export function checkNumeric({ type }: NpyHeader, name: string): void {
  if (Object.hasOwn(READERS, type.slice(1))) return;
  if (type.slice(1) === "O") {
    const cause = "the array holds Python objects, as it does when its rows are ragged";
    throw new InputError(`${name}: ${cause}. Give every row one length, and save it with numpy.stack.`);
  }
  throw new InputError(
    `${name}: the array's type is ${quote(type)}. Save it as float16, float32 or float64.`,
  );
}

/** Converts an array's bytes to floats. It never changes `bytes`, but the result may be a view of them. */
export function numbersOf(bytes: Uint8Array, { type, itemBytes }: NpyHeader): Floats {
  const swapped = type[0] === ">" && itemBytes > 1;
  const own = swapped || bytes.byteOffset % itemBytes !== 0 ? new Uint8Array(bytes) : bytes;
  if (swapped) Buffer.from(own.buffer)[itemBytes === 2 ? "swap16" : itemBytes === 4 ? "swap32" : "swap64"]();
  return READERS[type.slice(1)](own.buffer, own.byteOffset, own.length / itemBytes);
}

let halves: Float32Array | undefined;

/** Converts 16-bit floats with a lookup table, because Node 20 has no Float16Array. */
function fromHalves(bits: Uint16Array): Float32Array {
  halves ??= new Float32Array(2 ** 16).map((_, half) => {
    const [exponent, fraction] = [(half >> 10) & 31, (half & 1023) / 1024];
    const special = fraction === 0 ? Infinity : Number.NaN;
    const size =
      exponent === 31
        ? special
        : exponent === 0
          ? fraction * 2 ** -14
          : (1 + fraction) * 2 ** (exponent - 15);
    return half >> 15 ? -size : size;
  });
  const values = new Float32Array(bits.length);
  for (let i = 0; i < bits.length; i++) values[i] = halves[bits[i]];
  return values;
}

/** The start of a .npy file in C order. `type` is as in `NpyHeader`. */
export function npyHeader(type: string, shape: readonly number[]): Uint8Array {
  const text = `{'descr': '${type}', 'fortran_order': False, 'shape': (${shape.join(", ")}${shape.length > 1 ? "" : ","}), }`;
  const length = 64 * Math.ceil((text.length + 11) / 64) - 10;
  return Buffer.from(
    `${MAGIC}\x01\x00${String.fromCharCode(length & 255, length >> 8)}${text.padEnd(length - 1)}\n`,
    "latin1",
  );
}
