/**
 * Text from a file whose code page is not known. Each byte that is not UTF-8 is kept as a lone surrogate, as Python's
 * `surrogateescape` does. Such text can be tested for equality and written back, but cannot be shown or split into words.
 */

const ESCAPE = 0xdc00;
const UNKNOWN = /[\udc80-\udcff]/u;
/** In bytes read as Latin-1: a valid UTF-8 sequence of several bytes, or else one byte above ASCII. */
const BEYOND_ASCII =
  /([\xc2-\xdf][\x80-\xbf]|(?:\xe0[\xa0-\xbf]|\xed[\x80-\x9f]|[\xe1-\xec\xee\xef][\x80-\xbf])[\x80-\xbf]|(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf]{2})|[\x80-\xff]/g;

export const hasUnknownBytes = (text: string): boolean => UNKNOWN.test(text);

export const decodeKeepingBytes = (bytes: Uint8Array): string =>
  Buffer.from(bytes)
    .toString("latin1")
    .replace(BEYOND_ASCII, (byte, valid?: string) =>
      valid ? Buffer.from(valid, "latin1").toString() : String.fromCharCode(ESCAPE + byte.charCodeAt(0)),
    );

/** Encodes text as UTF-8, with each unknown byte as it was. */
export function encodeKeepingBytes(text: string): Buffer {
  if (!hasUnknownBytes(text)) return Buffer.from(text);
  return Buffer.concat(
    text
      .split(/([\udc80-\udcff])/u)
      .map((part, i) => (i % 2 ? Buffer.of(part.charCodeAt(0) - ESCAPE) : Buffer.from(part))),
  );
}
