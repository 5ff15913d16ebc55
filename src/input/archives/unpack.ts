/** Unpacks a gzip, Zstandard or zip file as a stream, within the limits on its size. */
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import type { FileOptions } from "../../schema/file-options.ts";
import { InputError } from "../../shared/errors.ts";
import { type FileBytes, rangesOf, readBytes, type Sources } from "../../shared/storage/ranged.ts";
import type { Ref, Store } from "../../shared/storage/store.ts";
import { task } from "../../shared/tasks/task.ts";
import { formatBytes, listed, quote, suggest } from "../../shared/wording.ts";
import { damagedError, optionName } from "../../table/errors.ts";
import { isBesideTables } from "../text/file-names.ts";
import { ALWAYS_INFLATED_BYTES, MAX_INFLATION, MAX_REWRITTEN_BYTES } from "../text/limits.ts";
import type { Member } from "./zip.ts";

/** The input is fed in parts this small, so that the bytes read are a good measure of progress when estimating a sample. */
const CHUNK_BYTES = 2 ** 16;

export type PackedFile = FileBytes & { options?: FileOptions; sidePath?: string };

/** A Zstandard file may begin with a frame that readers skip. */
const PACKINGS = { gzip: /^1f8b/, Zstandard: /^(28b52ffd|5.2a4d18)/, zip: /^504b(0304|0506)/ };

export function packingOf(head: Uint8Array): keyof typeof PACKINGS | undefined {
  const start = Buffer.from(head.subarray(0, 4)).toString("hex");
  return (Object.keys(PACKINGS) as (keyof typeof PACKINGS)[]).find((name) => PACKINGS[name].test(start));
}

export const zipMembers = async (file: FileBytes, sources: Sources): Promise<Member[]> =>
  (await import("./zip.ts")).membersOf(file, sources);

function checkInflation({ name, size }: FileBytes, unpackedBytes: number): void {
  if (unpackedBytes > Math.max(ALWAYS_INFLATED_BYTES, MAX_INFLATION * size))
    throw new InputError(
      `${name}: it unpacks to over ${MAX_INFLATION} times its size. If that is right, unpack it first.`,
    );
}

/** The member that the job names, or else the only one of the `likely` ones. `noun` is what a message calls them. */
export function chooseMember(
  { name, options, sidePath }: PackedFile,
  members: Member[],
  likely: Member[],
  noun: string,
): Member {
  const shown = (member: Member): string => member.name.replace(/\.npy$/, "");
  const asked = options?.member;
  if (asked !== undefined) {
    const found = members.find((member) => member.name === asked || shown(member) === asked);
    if (found) return found;
    throw new InputError(
      `${name}: it has no ${noun} ${quote(asked)}. ${suggest(asked, members.map(shown), `${noun}s`)}`,
    );
  }
  if (likely.length === 1) return likely[0];
  if (members.length === 0) throw new InputError(`${name}: the archive is empty`);
  const choices = listed((likely.length > 0 ? likely : members).map(shown).map(quote));
  throw new InputError(
    `${name}: it holds the ${noun}s ${choices}. Choose one with ${optionName("member", sidePath)}.`,
  );
}

export const tableMember = (file: PackedFile, members: Member[]): Member =>
  chooseMember(
    file,
    members,
    members.filter(({ name }) => !isBesideTables(name)),
    "file",
  );

/** `read` is how many of the file's own bytes have been used so far, of `total`. */
export interface Progress {
  read: number;
  total: number;
}

async function* chunksOf(file: FileBytes, sources: Sources, progress: Progress): AsyncGenerator<Uint8Array> {
  for (const { start, end } of rangesOf(file)) {
    const bytes = await readBytes(file, start, end, sources);
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
      progress.read = Math.min(end, start + at + CHUNK_BYTES);
      yield bytes.subarray(at, at + CHUNK_BYTES);
    }
  }
}

/** One small chunk can unpack to gigabytes, so `count` is told of each block before the next is unpacked. */
async function* fromZstandard(
  chunks: AsyncIterable<Uint8Array>,
  count: (bytes: Uint8Array) => void,
): AsyncGenerator<Uint8Array> {
  const blocks: Uint8Array[] = [];
  const stream = new (await import("fzstd")).Decompress((block) => {
    count(block);
    blocks.push(block);
  });
  let earlier: Uint8Array | undefined;
  for await (const chunk of chunks) {
    if (earlier) stream.push(earlier);
    earlier = chunk;
    yield* blocks.splice(0);
  }
  stream.push(earlier as Uint8Array, true);
  yield* blocks;
}

/** A file's bytes, unpacked if it is compressed. From a zip archive, they are those of `member` or of its only table. */
export async function* unpacked(
  file: PackedFile,
  sources: Sources,
  progress: Progress = { read: 0, total: file.size },
  member?: Member,
): AsyncGenerator<Uint8Array> {
  const packing = packingOf(await readBytes(file, 0, 4, sources));
  const chunks = chunksOf(file, sources, progress);
  if (!packing) return yield* chunks;
  if (packing === "zip") {
    const { size, read } = member ?? tableMember(file, await zipMembers(file, sources));
    checkInflation(file, size);
    progress.total = size;
    for await (const bytes of read()) {
      progress.read += bytes.length;
      yield bytes;
    }
    return;
  }
  let size = 0;
  const count = (bytes: Uint8Array): void => {
    size += bytes.length;
    checkInflation(file, size);
  };
  try {
    if (packing === "Zstandard") return yield* fromZstandard(chunks, count);
    // An error in either stream also ends the last one, so this loop sees it.
    for await (const bytes of pipeline(
      Readable.from(chunks, { highWaterMark: 1 }),
      createGunzip({ chunkSize: CHUNK_BYTES }),
      () => {},
    )) {
      count(bytes);
      yield bytes;
    }
  } catch (error) {
    throw damagedError(file.name, `the ${packing} file is truncated or damaged`, error);
  }
}

/** The first `count` bytes of a stream, or fewer if it ends. */
export async function firstBytes(chunks: AsyncIterable<Uint8Array>, count: number): Promise<Uint8Array> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of chunks) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length >= count) break;
  }
  return bytes.subarray(0, count);
}

export type Copied = Pick<FileBytes, "size" | "rangeBytes" | "copies" | "skipped">;

export interface Room {
  /** The most bytes that the store can hold. */
  spareBytes: number;
  /** For a sample, copying stops after this many bytes. */
  enough: number | null;
}

/** Copies a stream that comes from `file` to the store, one range at a time, so that it can be read as a file. */
export async function copyStream(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  file: FileBytes,
  { spareBytes, enough }: Room,
  store: Store,
): Promise<Copied> {
  const rangeBytes = 2 * file.rangeBytes;
  const most = Math.min(spareBytes, MAX_REWRITTEN_BYTES);
  const copies: Ref<Uint8Array>[] = [];
  let held: Uint8Array[] = [];
  let size = 0;
  const flush = async (least: number): Promise<void> => {
    if (size - copies.length * rangeBytes < least) return;
    let rest = Buffer.concat(held);
    for (; rest.length >= least; rest = rest.subarray(rangeBytes))
      copies.push(await store.put<Uint8Array>(rest.subarray(0, rangeBytes)));
    held = [rest];
  };
  for await (const bytes of chunks) {
    held.push(bytes);
    size += bytes.length;
    if (size > most)
      throw new InputError(
        `${file.name}: unpacked, it is over ${formatBytes(most)}, which is more than there is room for`,
      );
    await flush(rangeBytes);
    if (enough !== null && size >= enough) break;
  }
  await flush(1);
  return { size, rangeBytes, copies, skipped: 0 };
}

export const unpackTask = task(
  "unpack",
  ({ file, spareBytes }: { file: PackedFile; spareBytes: number }, context): Promise<Copied> =>
    copyStream(unpacked(file, context), file, { spareBytes, enough: null }, context.store),
);
