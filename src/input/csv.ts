import Papa from "papaparse";
import { InputError } from "../shared/errors.ts";
import { placeOf, Table } from "../shared/table.ts";
import { counted, quote } from "../shared/wording.ts";
import { lineAt, readText } from "./text.ts";

const DELIMITERS = [",", "\t", ";"];
const HEADER_SAMPLE = 2 ** 16;
const QUOTE_ERRORS: Record<string, string> = {
  MissingQuotes: "a quote opens here and never closes",
  InvalidQuotes: 'text follows a closing quote. Inside quotes, write a quote as ""',
};

export async function readCsv(location: string): Promise<Table> {
  return parseCsv(await readText(location), location);
}

/** The first line that is not blank is the header. Every cell stays text. */
export function parseCsv(text: string, file: string): Table {
  const records: string[][] = [];
  const offsets: number[] = [];
  const lineOf = (record: number): number => lineAt(text, offsets[record]);
  const refuse = (record: number, cause: string): InputError =>
    new InputError(`${file}, ${placeOf(record - 1, lineOf(record))}: ${cause}`);

  let offset = 0;
  Papa.parse<string[]>(text, {
    ...dialectOf(text),
    step({ data: cells, errors, meta }) {
      const last = cells.length - 1;
      if (cells[last].endsWith("\r")) cells[last] = cells[last].slice(0, -1);
      // With a single column, a blank line is an empty cell. Skipping it would renumber the rows below.
      if (errors.length > 0 || last > 0 || cells[0].trim() !== "" || records[0]?.length === 1) {
        records.push(cells);
        offsets.push(offset);
      }
      if (errors.length > 0)
        throw refuse(records.length - 1, QUOTE_ERRORS[errors[0].code] ?? errors[0].message);
      offset = meta.cursor;
    },
  });
  // Spreadsheets save rows of empty cells below the data.
  while (records.at(-1)?.every((cell) => cell.trim() === "")) records.pop();

  if (records.length === 0) throw new InputError(`${file}: the file is empty`);
  const header = records[0].map((name) => name.trim());
  const ragged = records.findIndex((cells) => cells.length !== header.length);
  if (ragged >= 0) {
    const { length } = records[ragged];
    const counts = `${counted(length, "cell")}, but the header has ${header.length}`;
    const advice =
      length < header.length
        ? `Column ${quote(header[length])} has no cell`
        : "The header must be the first line, and a cell that holds the delimiter needs quotes";
    throw refuse(ragged, `${counts}. ${advice}`);
  }
  return new Table(file, header, records.slice(1), (row) => lineOf(row + 1));
}

/**
 * Read from the header, where the data cannot mislead: the delimiter that makes the most columns, commas winning
 * a tie. Lines split at \n, and a \r before it is dropped later, so that a file may mix the two.
 */
function dialectOf(text: string): { delimiter: string; newline: "\n" | "\r" } {
  const unquoted = text.slice(0, HEADER_SAMPLE).replace(/"[^"]*"/g, "x");
  const [, header = "", end] = /(\S[^\r\n]*)(\r*\n|\r)?/.exec(unquoted) ?? [];
  const columns = (delimiter: string): number => header.split(delimiter).length;
  const delimiter = DELIMITERS.reduce((best, next) => (columns(next) > columns(best) ? next : best));
  return { delimiter, newline: end === "\r" ? "\r" : "\n" };
}
