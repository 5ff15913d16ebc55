/** Input beyond these limits is refused. Each is far above real use. docs/input-files.md lists them. */

/** The size of a job file or a price list. */
export const MAX_DOCUMENT_BYTES = 2 ** 22;
export const MAX_ALIASES = 1000;
/** How deep lists and mappings may be nested, in a job or in a cell. */
export const MAX_NESTING = 64;

/** The header, or the first record, must end within this many bytes. */
export const HEAD_BYTES = 2 ** 19;
/**
 * How far a row may run past the end of its range. Without this limit, an unclosed quote would take in the whole file.
 */
export const MAX_ROW_BYTES = 2 ** 26;
export const MAX_ROWS = 1e9;

/** The size of a gzip file, a code page or a JSON array after it is rewritten as plain text. */
export const MAX_REWRITTEN_BYTES = 2 ** 36;
/**
 * A gzip file may unpack to this many times its size, or to this many bytes if that is more. The format itself allows
 * 1,032 times.
 */
export const [MAX_INFLATION, ALWAYS_INFLATED_BYTES] = [500, 2 ** 26];
