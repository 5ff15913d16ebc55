/** A sparse matrix as `scipy.sparse.save_npz` writes it: a zip archive of .npy arrays, read as streams. */
import { Readable } from "node:stream";
import { crc32 } from "node:zlib";
import yauzl, { type Entry, type ZipFile } from "yauzl";
import { InputError, isExplained, messageOf } from "../../shared/errors.ts";
import { type FileBytes, readBytes, type Sources } from "../../shared/storage/ranged.ts";
import { listed, quote } from "../../shared/wording.ts";
import {
  checkNumeric,
  type Floats,
  NPY_HEAD_BYTES,
  type NpyHeader,
  numbersOf,
  parseHeader,
} from "./header.ts";

const READ_BYTES = 2 ** 22;

export interface NpzMatrix {
  kind: "npz";
  file: FileBytes;
  format: string;
  rows: number;
  columns: number;
  entryCount: number;
}

export interface NpzEntries {
  rows: Floats;
  columns: Floats;
  values: Floats;
}

class RangeReader extends yauzl.RandomAccessReader {
  constructor(
    private readonly file: FileBytes,
    private readonly sources: Sources,
  ) {
    super();
  }

  override _readStreamForRange(start: number, end: number): Readable {
    const { file, sources } = this;
    async function* chunks(): AsyncGenerator<Uint8Array> {
      for (let at = start; at < end; at += READ_BYTES)
        yield await readBytes(file, at, Math.min(end, at + READ_BYTES), sources);
    }
    return Readable.from(chunks(), { objectMode: false });
  }
}

const damaged =
  (name: string) =>
  (error: unknown): never => {
    if (isExplained(error)) throw error;
    throw new InputError(`${name}: the archive is truncated or damaged (${messageOf(error)})`);
  };

/** One array in the archive, which is read from its start to its end. */
class Member {
  private held: Buffer = Buffer.alloc(0);
  private checksum = 0;
  private ended = false;
  header!: NpyHeader;

  private constructor(
    private readonly name: string,
    private readonly entry: Entry,
    private readonly chunks: AsyncIterator<Buffer>,
  ) {}

  static async open(zip: ZipFile, entry: Entry, name: string): Promise<Member> {
    const stream: Readable = await zip.openReadStreamPromise(entry).catch(damaged(name));
    const member = new Member(name, entry, stream[Symbol.asyncIterator]());
    await member.fill(NPY_HEAD_BYTES);
    member.header = parseHeader(member.held.subarray(0, NPY_HEAD_BYTES), `${name}, ${entry.fileName}`);
    await member.bytes(member.header.dataStart);
    return member;
  }

  get length(): number {
    return this.header.shape.reduce((product, length) => product * length, 1);
  }

  async numbers(count: number): Promise<Floats> {
    checkNumeric(this.header, `${this.name}, ${this.entry.fileName}`);
    return numbersOf(await this.bytes(count * this.header.itemBytes), this.header);
  }

  async text(): Promise<string> {
    const bytes = await this.bytes(this.entry.uncompressedSize - this.header.dataStart);
    return bytes.toString("latin1").replaceAll("\0", "");
  }

  private async bytes(count: number): Promise<Buffer> {
    await this.fill(count + 1); // read one byte ahead, so that taking the last byte verifies the checksum
    if (this.held.length < count) damaged(this.name)(`${this.entry.fileName} is too short`);
    const taken = this.held.subarray(0, count);
    this.held = this.held.subarray(count);
    return taken;
  }

  private async fill(count: number): Promise<void> {
    const parts = [this.held];
    for (let length = this.held.length; length < count && !this.ended; ) {
      const { done = false, value } = await this.chunks.next().catch(damaged(this.name));
      this.ended = done;
      if (done && this.checksum !== this.entry.crc32)
        damaged(this.name)(`${this.entry.fileName} fails its checksum`);
      if (done) break;
      this.checksum = crc32(value, this.checksum);
      length += value.length;
      parts.push(value);
    }
    if (parts.length > 1) this.held = Buffer.concat(parts);
  }
}

async function membersOf(file: FileBytes, sources: Sources): Promise<(array: string) => Promise<Member>> {
  const entries = new Map<string, Entry>();
  const list = async (): Promise<ZipFile> => {
    const zip = await yauzl.fromRandomAccessReaderPromise(new RangeReader(file, sources), file.size, {
      autoClose: false,
    });
    for await (const entry of zip.eachEntry()) entries.set(entry.fileName.replace(/\.npy$/, ""), entry);
    return zip;
  };
  const zip = await list().catch(damaged(file.name));
  return (array) => {
    const entry = entries.get(array);
    if (entry) return Member.open(zip, entry, file.name);
    const holds = `it has no array ${quote(array)}, only ${listed([...entries.keys()].map(quote))}`;
    const advice = "Save a sparse matrix with scipy.sparse.save_npz, and a dense one with numpy.save";
    throw new InputError(`${file.name}: ${holds}. ${advice}.`);
  };
}

export async function openNpz(file: FileBytes, sources: Sources): Promise<NpzMatrix> {
  const member = await membersOf(file, sources);
  const format = await (await member("format")).text();
  if (!["csr", "csc", "coo"].includes(format))
    throw new InputError(`${file.name}: the matrix's format is ${quote(format)}. Convert it with tocsr().`);
  const shape = await member("shape");
  if (shape.length !== 2) throw new InputError(`${file.name}: the matrix must have two dimensions`);
  const [rows, columns] = await shape.numbers(2);
  return { kind: "npz", file, format, rows, columns, entryCount: (await member("data")).length };
}

/** The stored entries in their order, `step` at a time. The caller checks their indexes and values. */
export async function* readEntries(
  matrix: NpzMatrix,
  step: number,
  sources: Sources,
): AsyncGenerator<NpzEntries> {
  const { file, format, entryCount } = matrix;
  const member = await membersOf(file, sources);
  const data = await member("data");
  const minor = await member(format === "coo" ? "col" : "indices");
  const major = await member(format === "coo" ? "row" : "indptr");
  const starts = format === "coo" ? undefined : await major.numbers(major.length);
  if (
    starts &&
    (starts[0] !== 0 || starts.at(-1) !== entryCount || starts.some((at, i) => at > starts[i + 1]))
  )
    damaged(file.name)("indptr does not fit its data");
  let line = 0;
  for (let first = 0; first < entryCount; first += step) {
    const count = Math.min(step, entryCount - first);
    const lines = starts ? new Float64Array(count) : await major.numbers(count);
    for (let i = 0; starts && i < count; i++) {
      while (starts[line + 1] <= first + i) line++;
      lines[i] = line;
    }
    const [others, values] = [await minor.numbers(count), await data.numbers(count)];
    yield format === "csc"
      ? { rows: others, columns: lines, values }
      : { rows: lines, columns: others, values };
  }
}
