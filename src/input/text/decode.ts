/** Detects a file's encoding, and decodes its bytes. */
import { InputError } from "../../shared/errors.ts";
import { decodeKeepingBytes, encodeKeepingBytes } from "../../table/unknown-bytes.ts";

/** The encodings that can be read in ranges. A file in any other is rewritten first. */
export type Encoding = "utf-8" | "utf-16le" | "utf-16be";

/** How many line ends there are before `offset`. */
export function linesBefore(text: string, offset: number): number {
  const lineEnd = /\r\n|\n|\r/g;
  let count = 0;
  while (lineEnd.test(text) && lineEnd.lastIndex <= offset) count++;
  return count;
}

/**
 * Detects the encoding from a byte-order mark, or from the zero bytes of UTF-16. Otherwise it is `told`, which defaults
 * to UTF-8. A code page is never guessed, because a wrong guess would change an id.
 */
export function encodingOf(
  bytes: Uint8Array,
  file: string,
  told = "utf-8",
): { encoding: string; markBytes: number } {
  const start = Buffer.from(bytes.subarray(0, 6)).toString("hex");
  if (/^(fffe0000|0000feff)/.test(start)) throw new InputError(`${file}: this is UTF-32. Save it as UTF-8`);
  if (start.startsWith("efbbbf")) return { encoding: "utf-8", markBytes: 3 };
  if (/^(fffe|((?!00)..00){2})/.test(start))
    return { encoding: "utf-16le", markBytes: start.startsWith("fffe") ? 2 : 0 };
  if (/^(feff|(00(?!00)..){2})/.test(start))
    return { encoding: "utf-16be", markBytes: start.startsWith("feff") ? 2 : 0 };
  return { encoding: new TextDecoder(told).encoding, markBytes: 0 };
}

export const byteLengthOf = (text: string, encoding: Encoding): number =>
  encoding === "utf-8" ? encodeKeepingBytes(text).length : 2 * text.length;

export const notTextError = (file: string, line: number, encoding: string, remedy: string): InputError =>
  new InputError(`${file}, line ${line}: this is not ${encoding.toUpperCase()} text. ${remedy}.`);

/**
 * Decodes bytes, and names the line of any that are invalid. `linesAbove` is the number of lines before them. With
 * `cutShort`, they may end in the middle of a character. With `keepsBytes`, UTF-8 may have invalid bytes: see
 * table/unknown-bytes.ts.
 */
export function decodeText(
  bytes: Uint8Array,
  {
    file,
    encoding,
    remedy,
    keepsBytes,
  }: { file: string; encoding: string; remedy: string; keepsBytes?: boolean },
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
    text = keepsBytes ? decodeKeepingBytes(bytes) : decode(false);
    at = text.indexOf(keepsBytes ? "\0" : "\ufffd");
  }
  if (at < 0) return text;
  const line = linesAbove + linesBefore(text, at) + 1;
  if (text[at] === "\0")
    throw new InputError(`${file}, line ${line}: it has a zero byte, so it is damaged or is not text.`);
  throw notTextError(file, line, encoding, remedy);
}
