/** Input beyond these limits is refused. Each is far above real use. docs/reference/input-files.md lists them. */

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

/** The size of a file after it is unpacked, or rewritten as plain text. */
export const MAX_REWRITTEN_BYTES = 2 ** 36;
/**
 * A compressed file may unpack to this many times its size, or to this many bytes if that is more. gzip and zip allow
 * 1,032 times, and Zstandard far more.
 */
export const [MAX_INFLATION, ALWAYS_INFLATED_BYTES] = [500, 2 ** 26];
export const MAX_ZIP_ENTRIES = 10_000;

/** These are parsed whole, in memory: a JSON file that is one object, and the XML inside a workbook. */
export const [MAX_JSON_OBJECT_BYTES, MAX_WORKBOOK_BYTES] = [2 ** 28, 2 ** 28];
/** The rows of a sheet times its columns, counting the empty cells between them. */
export const MAX_SHEET_CELLS = 2 ** 24;
/** One record batch of an Arrow file, or one of its buffers after unpacking. */
export const MAX_ARROW_BATCH_BYTES = 2 ** 31 - 1;

/** The files that make one table. */
export const MAX_FILES = 20_000;
