/** Files that are read whole: a job, a price list, or a run's own results. */

import { InputError } from "../../shared/errors.ts";
import type { Files } from "../../shared/storage/files.ts";
import { decodeText, encodingOf } from "../text/decode.ts";
import { MAX_DOCUMENT_BYTES } from "../text/limits.ts";

function textIn(bytes: Uint8Array, file: string): string {
  const { encoding, markBytes } = encodingOf(bytes, file);
  return decodeText(bytes.subarray(markBytes), { file, encoding, remedy: "Save it as UTF-8" });
}

export const readText = async (location: string, files: Files): Promise<string> =>
  textIn(await files.at(location).read(location), location);

/**
 * Reads a file that a user wrote. Bytes that are not UTF-8 are harmless in a comment, so they are refused only if they
 * end up in the parsed data.
 */
export async function readDocument<T>(
  location: string,
  files: Files,
  parse: (text: string, file: string) => T,
): Promise<T> {
  const bytes = await files.at(location).read(location, { start: 0, end: MAX_DOCUMENT_BYTES + 1 });
  if (bytes.length > MAX_DOCUMENT_BYTES)
    throw new InputError(
      `${location}: this kind of file can be ${MAX_DOCUMENT_BYTES / 2 ** 20} MB at most. A long list of ids can be a table of its own.`,
    );
  let text: string;
  try {
    text = textIn(bytes, location);
  } catch (undecoded) {
    try {
      const parsed = parse(new TextDecoder().decode(bytes), location);
      if (!JSON.stringify(parsed).includes("\ufffd")) return parsed;
    } catch {
      // Report the encoding error, which is the one to fix first.
    }
    throw undecoded;
  }
  return parse(text, location);
}
