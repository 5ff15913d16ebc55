/**
 * Reads delimited text a chunk at a time. The header comes from the start of the file, and rows from any run of whole
 * records.
 */

import { InputError } from "../../shared/errors.ts";
import { counted, quote } from "../../shared/wording.ts";
import { optionName, placeOf } from "../../table/errors.ts";
import { Table } from "../../table/table.ts";
import { linesBefore } from "../text/decode.ts";
import { type CsvLayout, readLayout } from "./csv-header.ts";
import type { Origin } from "./format.ts";
import { eachRecord, isEmptyRow } from "./records.ts";
import { textFormat } from "./text-spans.ts";

/** Parses whole records into a table. Every cell stays text. */
function parseRows(
  text: string,
  layout: CsvLayout,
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

  eachRecord(
    text,
    layout,
    ({ cells, start, mistake }) => {
      // With a single column, a blank line is an empty cell. Skipping it would renumber the rows below.
      if (header.length > 1 && !mistake && isEmptyRow(cells)) return;
      rows.push(cells);
      starts.push(start);
      const cause = mistake ?? misfit(cells, layout);
      if (cause) throw new InputError(`${file}, ${place(rows.length - 1)}: ${cause}`);
    },
    header.length,
  );
  while (endsFile && rows.length > 0 && isEmptyRow(rows[rows.length - 1])) rows.pop();
  return { table: new Table(layout, rows.length, (row, column) => rows[row][column], place), starts };
}

/**
 * Explains why these cells cannot be a row of the table, or returns undefined. Empty cells beyond the last column are
 * allowed.
 */
function misfit(cells: readonly string[], { header, headerLine, sidePath }: CsvLayout): string | undefined {
  const isHeader =
    headerLine &&
    header.length > 1 &&
    header.every((name, column) => cells[column]?.trim() === name) &&
    header.some((name) => /\p{L}/u.test(name));
  if (isHeader) return "this is the header again, as if two files had been joined";
  if (
    cells.length === header.length ||
    (cells.length > header.length && isEmptyRow(cells.slice(header.length)))
  )
    return undefined;
  const counts = `${counted(cells.length, "cell")}, but the ${headerLine ? "header" : "first row"} has ${header.length}`;
  if (/^[#%]/.test(cells[0]))
    return `${counts}. If this line is a comment, set ${optionName("comment", sidePath)} to "${cells[0][0]}"`;
  if (cells.length < header.length) return `${counts}. Column ${quote(header[cells.length])} has no cell`;
  return `${counts}. A cell that holds the delimiter needs quotes. If the header is another line, set ${optionName("headerLine", sidePath)}`;
}

export const csv = textFormat({ readLayout, parseRows });
