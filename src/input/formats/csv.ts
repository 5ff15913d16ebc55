/** CSV, a piece at a time: the header from the start of the file, and rows from any run of whole records. */
import Papa from "papaparse";
import { InputError } from "../../shared/errors.ts";
import { placeOf, Table } from "../../shared/table.ts";
import { counted, quote } from "../../shared/wording.ts";
import { byteLengthOf, decodeText, encodingOf, linesBefore } from "../text.ts";
import type { Dialect } from "./boundaries.ts";
import type { Origin } from "./format.ts";
import { HEAD_BYTES, type TextLayout, textFormat } from "./text-spans.ts";

const DELIMITERS = [",", "\t", ";"];
const QUOTE_ERRORS: Record<string, string> = {
  MissingQuotes: "a quote opens here and never closes",
  InvalidQuotes: 'text follows a closing quote. Inside quotes, write a quote as ""',
};

interface Parsed {
  cells: string[];
  start: number;
  end: number;
  mistake?: string;
}

const isBlankLine = ({ cells, mistake }: Parsed): boolean =>
  !mistake && cells.length === 1 && cells[0].trim() === "";
const isEmptyRow = (cells: readonly string[]): boolean => cells.every((cell) => cell.trim() === "");

/** `visit` returns true to stop. */
function eachRecord(text: string, { delimiter, newline }: Dialect, visit: (record: Parsed) => unknown): void {
  // The line in front keeps the parser from dropping a U+FEFF that happens to start a piece.
  let end = -1;
  Papa.parse<string[]>(newline + text, {
    delimiter,
    newline,
    step({ data: cells, errors: [error], meta }, parser) {
      const start = end;
      end = meta.cursor - 1;
      if (start < 0 || start >= text.length) return;
      const last = cells.length - 1;
      if (cells[last].endsWith("\r")) cells[last] = cells[last].slice(0, -1);
      const mistake = error && (QUOTE_ERRORS[error.code] ?? error.message);
      if (visit({ cells, start, end, mistake }) === true) parser.abort();
    },
  });
}

/** The first line that is not blank is the header. */
function readLayout(head: Uint8Array, file: string, size: number): TextLayout {
  if (Buffer.from(head.subarray(0, 5)).toString("latin1") === "PAR1\x15")
    throw new InputError(`${file}: this is a Parquet file, so its name must end in .parquet`);
  const { encoding, markBytes } = encodingOf(head);
  const cutShort = size > HEAD_BYTES;
  const text = decodeText(head.subarray(markBytes, HEAD_BYTES), { file, encoding }, { cutShort });
  const dialect = { encoding, ...separatorsOf(text) };
  let found: Parsed | undefined;
  eachRecord(text, dialect, (record) => {
    if (!isBlankLine(record)) found = record;
    return found !== undefined;
  });
  if (!cutShort && (!found || (isEmptyRow(found.cells) && found.end >= text.trimEnd().length)))
    throw new InputError(`${file}: the file is empty`);
  const headerLine = linesBefore(text, found?.start ?? 0) + 1;
  if (!found || found.mistake || (cutShort && found.end >= text.length)) {
    const cause = found?.mistake ?? `it does not end within the first ${HEAD_BYTES / 2 ** 10} KB`;
    throw new InputError(`${file}, ${placeOf(-1, headerLine)}: ${cause}`);
  }
  return {
    format: "csv",
    ...dialect,
    file,
    lists: [],
    header: found.cells.map((name) => name.trim()),
    headerLine,
    bodyStart: markBytes + byteLengthOf(text.slice(0, found.end), encoding),
    bodyLines: linesBefore(text, found.end),
  };
}

/** Every cell stays text. */
function parseRows(
  text: string,
  layout: TextLayout,
  origin: Origin,
  endsFile: boolean,
): { table: Table; starts: number[] } {
  const { file, header, headerLine } = layout;
  const rows: string[][] = [];
  const starts: number[] = [];
  const place = (row: number): string =>
    row < 0
      ? placeOf(-1, headerLine)
      : placeOf(origin.rows + row, origin.lines + linesBefore(text, starts[row]) + 1);
  const refuse = (row: number, cause: string): InputError =>
    new InputError(`${file}, ${place(row)}: ${cause}`);

  eachRecord(text, layout, (record) => {
    // With a single column, a blank line is an empty cell. Skipping it would renumber the rows below.
    if (header.length > 1 && isBlankLine(record)) return;
    rows.push(record.cells);
    starts.push(record.start);
    if (record.mistake) throw refuse(rows.length - 1, record.mistake);
  });
  // Spreadsheets save rows of empty cells below the data.
  while (endsFile && rows.length > 0 && isEmptyRow(rows[rows.length - 1])) rows.pop();

  const ragged = rows.findIndex((cells) => cells.length !== header.length);
  if (ragged >= 0) {
    const { length } = rows[ragged];
    const counts = `${counted(length, "cell")}, but the header has ${header.length}`;
    const advice =
      length < header.length
        ? `Column ${quote(header[length])} has no cell`
        : "The header must be the first line, and a cell that holds the delimiter needs quotes";
    throw refuse(ragged, `${counts}. ${advice}`);
  }
  return { table: new Table(file, header, rows.length, (row, column) => rows[row][column], place), starts };
}

/**
 * Read from the header, where the data cannot mislead: the delimiter that makes the most columns, commas winning
 * a tie. Lines split at \n, and a \r before it is dropped later, so that a file may mix the two.
 */
function separatorsOf(text: string): Omit<Dialect, "encoding"> {
  const unquoted = text.replace(/"[^"]*"/g, "x");
  const [, header = "", end] = /(\S[^\r\n]*)(\r*\n|\r)?/.exec(unquoted) ?? [];
  const columns = (delimiter: string): number => header.split(delimiter).length;
  const delimiter = DELIMITERS.reduce((best, next) => (columns(next) > columns(best) ? next : best));
  return { delimiter, newline: end === "\r" ? "\r" : "\n" };
}

export const csv = textFormat({ readLayout, parseRows });
