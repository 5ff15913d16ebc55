/** A sparse matrix as `scipy.sparse.save_npz` writes it: a zip archive of .npy arrays, read as streams. */
import { InputError } from "../../shared/errors.ts";
import type { FileBytes, Sources } from "../../shared/storage/ranged.ts";
import { listed, quote } from "../../shared/wording.ts";
import { damagedArchive, type Member, membersOf } from "../archives/zip.ts";
import {
  checkNumeric,
  countOf,
  type Floats,
  NPY_HEAD_BYTES,
  type NpyHeader,
  numbersOf,
  parseHeader,
} from "./header.ts";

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

/** One array in the archive, which is read from its start to its end. */
class ArrayReader {
  private held: Buffer = Buffer.alloc(0);
  private readonly chunks: AsyncIterator<Buffer>;
  header!: NpyHeader;

  private constructor(
    private readonly name: string,
    private readonly member: Member,
  ) {
    this.chunks = member.read();
  }

  static async open(member: Member, name: string): Promise<ArrayReader> {
    const reader = new ArrayReader(name, member);
    await reader.fill(NPY_HEAD_BYTES);
    reader.header = parseHeader(reader.held.subarray(0, NPY_HEAD_BYTES), `${name}, ${member.name}`);
    await reader.bytes(reader.header.dataStart);
    return reader;
  }

  get length(): number {
    return countOf(this.header.shape);
  }

  async numbers(count: number): Promise<Floats> {
    checkNumeric(this.header, `${this.name}, ${this.member.name}`);
    return numbersOf(await this.bytes(count * this.header.itemBytes), this.header);
  }

  async text(): Promise<string> {
    const bytes = await this.bytes(this.member.size - this.header.dataStart);
    return bytes.toString("latin1").replaceAll("\0", "");
  }

  private async bytes(count: number): Promise<Buffer> {
    await this.fill(count + 1); // read one byte ahead, so that taking the last byte verifies the checksum
    if (this.held.length < count) throw damagedArchive(this.name, `${this.member.name} is too short`);
    const taken = this.held.subarray(0, count);
    this.held = this.held.subarray(count);
    return taken;
  }

  private async fill(count: number): Promise<void> {
    const parts = [this.held];
    for (let length = this.held.length; length < count; ) {
      const { done, value } = await this.chunks.next();
      if (done) break;
      length += value.length;
      parts.push(value);
    }
    if (parts.length > 1) this.held = Buffer.concat(parts);
  }
}

async function arraysOf(file: FileBytes, sources: Sources): Promise<(array: string) => Promise<ArrayReader>> {
  const members = new Map(
    (await membersOf(file, sources)).map((member) => [member.name.replace(/\.npy$/, ""), member]),
  );
  return (array) => {
    const member = members.get(array);
    if (member) return ArrayReader.open(member, file.name);
    const holds = `it has no array ${quote(array)}, only ${listed([...members.keys()].map(quote))}`;
    throw new InputError(`${file.name}: ${holds}. Save a sparse matrix with scipy.sparse.save_npz.`);
  };
}

export async function openNpz(file: FileBytes, sources: Sources): Promise<NpzMatrix> {
  const member = await arraysOf(file, sources);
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
  const member = await arraysOf(file, sources);
  const data = await member("data");
  const minor = await member(format === "coo" ? "col" : "indices");
  const major = await member(format === "coo" ? "row" : "indptr");
  const starts = format === "coo" ? undefined : await major.numbers(major.length);
  if (
    starts &&
    (starts[0] !== 0 || starts.at(-1) !== entryCount || starts.some((at, i) => at > starts[i + 1]))
  )
    throw damagedArchive(file.name, "indptr does not fit its data");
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
