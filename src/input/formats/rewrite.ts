/**
 * Rewrites a file as plain UTF-8 if it cannot be read in ranges: gzip, a legacy code page, or a JSON array. Such a file
 * can only be read from its start, so this is one task. It holds one range in memory at a time.
 */
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { InputError, isExplained, messageOf } from "../../shared/errors.ts";
import { type FileBytes, rangesOf, readBytes, type Sources } from "../../shared/storage/ranged.ts";
import type { Ref } from "../../shared/storage/store.ts";
import { task } from "../../shared/tasks/task.ts";
import { formatBytes } from "../../shared/wording.ts";
import { encodingOf, encodingRemedy, linesBefore, notTextError } from "../text/decode.ts";
import { ALWAYS_INFLATED_BYTES, MAX_INFLATION, MAX_REWRITTEN_BYTES } from "../text/limits.ts";
import type { TableFile } from "./format.ts";
import { ArraySplitter } from "./json-array.ts";

/**
 * The input is fed in parts this small, so that the bytes read are a good measure of progress when estimating a sample.
 */
const CHUNK_BYTES = 2 ** 16;
const SNIFFED_BYTES = 8;

const isGzip = (bytes: Uint8Array): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

export function needsRewriting(head: Uint8Array, { name, options }: TableFile, json: boolean): boolean {
  if (isGzip(head)) return true;
  const { encoding } = encodingOf(head, name, options?.encoding);
  return !encoding.startsWith("utf-") || (json && /^\s*\[/.test(new TextDecoder(encoding).decode(head)));
}

interface Request {
  file: TableFile;
  json: boolean;
  spareBytes: number;
  /** For a sample, it stops after this many bytes, and estimates the size of the whole. */
  enough: number | null;
}

interface Rewritten {
  bytes: Pick<FileBytes, "size" | "rangeBytes" | "copies" | "skipped">;
  /** False for a JSON array, whose records now have a line each. */
  hasLines: boolean;
}

export const rewriteTask = task(
  "rewrite",
  async ({ file, json, spareBytes, enough }: Request, context): Promise<Rewritten> => {
    const progress = { read: 0 };
    const splitter = json ? new ArraySplitter(file.name) : undefined;
    const rangeBytes = 2 * file.rangeBytes;
    const most = Math.min(spareBytes, MAX_REWRITTEN_BYTES);
    const copies: Ref<Uint8Array>[] = [];
    let held: Buffer[] = [];
    let size = 0;
    const store = async (least: number): Promise<void> => {
      if (size - copies.length * rangeBytes < least) return;
      let rest = Buffer.concat(held);
      for (; rest.length >= least; rest = rest.subarray(rangeBytes))
        copies.push(await context.store.put<Uint8Array>(rest.subarray(0, rangeBytes)));
      held = [rest];
    };

    let whole = true;
    for await (const text of decoded(unpacked(file, progress, context), file)) {
      const bytes = Buffer.from(splitter?.split(text) ?? text);
      held.push(bytes);
      size += bytes.length;
      if (size > most)
        throw new InputError(
          `${file.name}: as plain text it is over ${formatBytes(most)}, which is more than there is room for`,
        );
      await store(rangeBytes);
      whole = enough === null || size < enough;
      if (!whole) break;
    }
    if (whole) splitter?.end();
    await store(1);
    const estimate = Math.ceil((size * file.size) / progress.read);
    return {
      bytes: { size: whole ? size : estimate, rangeBytes, copies, skipped: 0 },
      hasLines: !splitter?.isArray,
    };
  },
);

async function* unpacked(
  file: TableFile,
  progress: { read: number },
  sources: Sources,
): AsyncGenerator<Uint8Array> {
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for (const { start, end } of rangesOf(file)) {
      const bytes = await readBytes(file, start, end, sources);
      for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
        progress.read = Math.min(end, start + at + CHUNK_BYTES);
        yield bytes.subarray(at, at + CHUNK_BYTES);
      }
    }
  }
  if (!isGzip(await readBytes(file, 0, 2, sources))) return yield* chunks();
  let size = 0;
  try {
    // An error in either stream also ends the last one, so this loop sees it.
    for await (const bytes of pipeline(
      Readable.from(chunks(), { highWaterMark: 1 }),
      createGunzip({ chunkSize: CHUNK_BYTES }),
      () => {},
    )) {
      size += bytes.length;
      if (size > Math.max(ALWAYS_INFLATED_BYTES, MAX_INFLATION * file.size))
        throw new InputError(
          `${file.name}: it unpacks to over ${MAX_INFLATION} times its size. If that is right, unpack it first.`,
        );
      yield bytes;
    }
  } catch (error) {
    throw isExplained(error)
      ? error
      : new InputError(`${file.name}: the gzip file is truncated or damaged (${messageOf(error)})`);
  }
}

/**
 * Decodes bytes to text. It always decodes as a stream, because otherwise Node 20 treats windows-1252 as Latin-1, and
 * loses characters such as €.
 */
async function* decoded(
  chunks: AsyncIterable<Uint8Array>,
  { name, options, sidePath }: TableFile,
): AsyncGenerator<string> {
  let start = Buffer.alloc(0);
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let lines = 0;
  let endsInReturn = false;
  const decode = (bytes: Uint8Array, stream: boolean): string => {
    decoder ??= new TextDecoder(encodingOf(bytes, name, options?.encoding).encoding, { fatal: true });
    try {
      const text = decoder.decode(bytes, { stream: true }) + (stream ? "" : decoder.decode());
      lines += linesBefore(text, text.length) - Number(endsInReturn && text[0] === "\n");
      endsInReturn = text.endsWith("\r");
      return text;
    } catch {
      const text = new TextDecoder(decoder.encoding).decode(bytes, { stream: true });
      // Skip the first characters when looking for the bad one, because the bytes may begin in the middle of a
      // character.
      const line = lines + linesBefore(text, text.indexOf("\ufffd", 3)) + 1;
      throw notTextError(name, line, decoder.encoding, encodingRemedy(sidePath));
    }
  };
  for await (const bytes of chunks) {
    if (decoder) yield decode(bytes, true);
    else start = Buffer.concat([start, bytes]);
    if (!decoder && start.length >= SNIFFED_BYTES) yield decode(start, true);
  }
  yield decode(decoder ? new Uint8Array(0) : start, false);
}
