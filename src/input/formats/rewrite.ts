/**
 * Rewrites a file as plain UTF-8 if it cannot be read in ranges: it is compressed, in a legacy code page, or one JSON
 * value. Such a file can only be read from its start, so this is one task.
 */
import { isInMemory } from "../../shared/storage/location.ts";
import { task } from "../../shared/tasks/task.ts";
import { encodingRemedy } from "../../table/errors.ts";
import { type Copied, copyStream, packingOf, type Room, unpacked } from "../archives/unpack.ts";
import { encodingOf, linesBefore, notTextError } from "../text/decode.ts";
import { withoutPacking } from "../text/file-names.ts";
import type { TableFile } from "./format.ts";
import { ArraySplitter } from "./json-array.ts";
import { mayBeOneObject, ObjectSplitter } from "./json-object.ts";

const SNIFFED_BYTES = 8;

/** In a file that is named as JSON Lines, or that the library made, a lone object is one row. */
const mayHoldObject = ({ name, location }: TableFile): boolean =>
  !isInMemory(location) && !/\.(jsonl|ndjson)$/i.test(withoutPacking(name));

export function needsRewriting(head: Uint8Array, file: TableFile, json: boolean): boolean {
  if (packingOf(head)) return true;
  const { encoding } = encodingOf(head, file.name, file.options?.encoding);
  if (!encoding.startsWith("utf-")) return true;
  const text = json ? new TextDecoder(encoding).decode(head) : "";
  return /^\s*\[/.test(text) || (mayHoldObject(file) && mayBeOneObject(text));
}

interface Rewritten {
  /** For a sample, `size` is an estimate for the whole file. */
  bytes: Copied;
  /** False for one JSON value, whose records now have a line each. */
  hasLines: boolean;
}

export const rewriteTask = task(
  "rewrite",
  async ({ file, json, ...room }: Room & { file: TableFile; json: boolean }, context): Promise<Rewritten> => {
    const progress = { read: 0, total: file.size };
    const array = json ? new ArraySplitter(file.name) : undefined;
    const object = json && mayHoldObject(file) ? new ObjectSplitter(file.name) : undefined;
    async function* plain(): AsyncGenerator<Uint8Array> {
      for await (const part of decoded(unpacked(file, context, progress), file, json)) {
        if (typeof part !== "string") yield part;
        else {
          const lines = array?.split(part) ?? part;
          yield Buffer.from(object && !array?.isArray ? object.split(lines) : lines);
        }
      }
      array?.end();
      // An object is parsed whole, so there is nothing to save by stopping at a sample.
      if (object) yield Buffer.from([...object.end()].join(""));
    }
    const bytes = await copyStream(plain(), file, room, context.store);
    const isWhole = room.enough === null || bytes.size < room.enough;
    return {
      bytes: isWhole ? bytes : { ...bytes, size: Math.ceil((bytes.size * progress.total) / progress.read) },
      hasLines: !array?.isArray && !object?.isObject,
    };
  },
);

/**
 * Decodes bytes to text. It always decodes as a stream, because otherwise Node 20 treats windows-1252 as Latin-1, and
 * loses characters such as €. It passes UTF-8 on as bytes, unless it is `json`.
 */
async function* decoded(
  chunks: AsyncIterable<Uint8Array>,
  { name, options, sidePath }: TableFile,
  json: boolean,
): AsyncGenerator<string | Uint8Array> {
  let start = Buffer.alloc(0);
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let lines = 0;
  let endsInReturn = false;
  const decode = (bytes: Uint8Array, stream: boolean): string | Uint8Array => {
    decoder ??= new TextDecoder(encodingOf(bytes, name, options?.encoding).encoding, { fatal: true });
    if (decoder.encoding === "utf-8" && !json) return bytes;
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
