import { constants, isUtf8 } from "node:buffer";
import { InputError } from "../shared/errors.ts";
import { storageFor } from "../shared/storage/storage.ts";

/** The line, from 1, on which the character at `offset` stands. */
export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n|\n|\r/).length;
}

export async function readText(location: string): Promise<string> {
  return decodeText(await (await storageFor(location)).read(location), location);
}

/** UTF-8, or UTF-16 with a byte-order mark. Anything else is refused, since a guess could change an id. */
export function decodeText(bytes: Uint8Array, file: string): string {
  if (bytes.length > constants.MAX_STRING_LENGTH)
    throw new InputError(`${file}: a text file can be 512 MB at most`);
  const mark = (bytes[0] << 8) | bytes[1];
  const encoding = mark === 0xfffe ? "utf-16le" : mark === 0xfeff ? "utf-16be" : "utf-8";
  const text = new TextDecoder(encoding).decode(bytes);
  const damaged = encoding === "utf-8" ? !isUtf8(bytes) : bytes.length % 2 === 1;
  const at = damaged ? text.indexOf("\ufffd") : text.indexOf("\0");
  if (at < 0) return text;
  const line = lineAt(text, at);
  throw new InputError(`${file}, line ${line}: this is not UTF-8 text. Save it uncompressed, as UTF-8.`);
}
