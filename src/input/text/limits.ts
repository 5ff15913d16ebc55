/** Input beyond these is refused. Each is far above real use. docs/input-files.md lists them. */

/** A job file, or a price list. */
export const MAX_DOCUMENT_BYTES = 2 ** 22;
export const MAX_ALIASES = 1000;
/** Of lists and mappings within each other, in a job or in a cell. */
export const DEEPEST_NESTING = 64;

/** The header, or the first record, must end within this many bytes. */
export const HEAD_BYTES = 2 ** 19;
/** A row may run this far past the end of its range. An unclosed quote would otherwise take in the whole file. */
export const MAX_ROW_BYTES = 2 ** 26;
export const MAX_ROWS = 1e9;

/** What gzip, a code page or a JSON array may come to as plain text. */
export const MAX_REWRITTEN_BYTES = 2 ** 36;
/** A gzip file may unpack to this many times its size, or to so many bytes. The format's own limit is 1,032 times. */
export const [MAX_INFLATION, ALWAYS_INFLATED_BYTES] = [500, 2 ** 26];
