import { constants } from "node:buffer";
import { InputError } from "../shared/errors.ts";
import type { Files } from "../shared/storage/files.ts";

export type Encoding = "utf-8" | "utf-16le" | "utf-16be";

/** How many line ends there are before `offset`. */
export function linesBefore(text: string, offset: number): number {
  const lineEnd = /\r\n|\n|\r/g;
  let count = 0;
  while (lineEnd.test(text) && lineEnd.lastIndex <= offset) count++;
  return count;
}

/** UTF-8, or UTF-16 with a byte-order mark. Anything else is refused, since a guess could change an id. */
export function encodingOf(bytes: Uint8Array): { encoding: Encoding; markBytes: number } {
  const mark = Buffer.from(bytes.subarray(0, 3)).toString("hex");
  if (mark.startsWith("fffe")) return { encoding: "utf-16le", markBytes: 2 };
  if (mark.startsWith("feff")) return { encoding: "utf-16be", markBytes: 2 };
  return { encoding: "utf-8", markBytes: mark === "efbbbf" ? 3 : 0 };
}

export const byteLengthOf = (text: string, encoding: Encoding): number =>
  encoding === "utf-8" ? Buffer.byteLength(text) : 2 * text.length;

/** A whole file. For small ones, such as a job. */
export async function readText(location: string, files: Files): Promise<string> {
  const bytes = await files.at(location).read(location);
  if (bytes.length > constants.MAX_STRING_LENGTH)
    throw new InputError(`${location}: this file is far too large`);
  const { encoding, markBytes } = encodingOf(bytes);
  return decodeText(bytes.subarray(markBytes), { file: location, encoding });
}

/** `linesAbove` is the lines of the file before these bytes. With `cutShort`, they may end in mid-character. */
export function decodeText(
  bytes: Uint8Array,
  { file, encoding }: { file: string; encoding: Encoding },
  { linesAbove = 0, cutShort = false } = {},
): string {
  const decode = (fatal: boolean): string =>
    new TextDecoder(encoding, { fatal, ignoreBOM: true }).decode(bytes, { stream: cutShort });
  let text: string;
  let at: number;
  try {
    text = decode(true);
    at = text.indexOf("\0");
  } catch {
    text = decode(false);
    at = text.indexOf("\ufffd");
  }
  if (at < 0) return text;
  const line = linesAbove + linesBefore(text, at) + 1;
  throw new InputError(`${file}, line ${line}: this is not UTF-8 text. Save it uncompressed, as UTF-8.`);
}
