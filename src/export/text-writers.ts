/** Writes rows as CSV and as JSON Lines. */

import Papa from "papaparse";
import { type Cell, isNumeric, jsonOf, textOf } from "../table/cells.ts";
import { encodeKeepingBytes } from "../table/unknown-bytes.ts";
import type { RowWriter, Source } from "./source.ts";
import { cellBatches, distinctNames, findColumns, shortened } from "./typed-table.ts";

/** Cells stay as they were written, except that numbers with a decimal comma or grouped thousands become plain ones. */
export async function csvWriter(
  source: Source,
  delimiter: string,
  onFormula: () => void,
): Promise<RowWriter<string[]>> {
  const { layout } = source.opened;
  const mustRead = source.format === "jsonl" || (source.format === "csv" && layout.notation !== undefined);
  const { header, types } = mustRead ? await findColumns(source) : { header: [...layout.header], types: [] };
  const numbers = types.map((type) => (type === "float" ? type : undefined));
  const textsOf = (cells: Cell[]): string[] => cells.map((cell) => textOf(shortened(cell)));
  let above = [[...header, ...distinctNames(header, source).slice(header.length)]];
  return {
    batches: cellBatches(source, { header, types: numbers, needsDecoding: false }, textsOf),
    write(rows) {
      const records = [...above, ...rows];
      above = [];
      if (records.some((cells) => cells.some((cell) => /^\s*[=+\-@]/.test(cell) && !isNumeric(cell))))
        onFormula();
      // A lone empty cell needs quotes, or its line would be blank.
      const quotes = (cell: string): boolean => cell === "" && records[0].length === 1;
      return encodeKeepingBytes(
        records.length > 0 ? `${Papa.unparse(records, { delimiter, newline: "\n", quotes })}\n` : "",
      );
    },
  };
}

export async function jsonLinesWriter(source: Source): Promise<RowWriter<string>> {
  const hasTypes =
    ["parquet", "arrow", "numpy"].includes(source.format) && !source.input.parts?.[0].partition;
  const { header, types } = hasTypes
    ? { header: [...source.opened.layout.header], types: [] }
    : await findColumns(source);
  const keys = distinctNames(header, source).map((name) => `${JSON.stringify(name)}:`);
  // A key that a record of JSON did not have stays out.
  const isAbsent = (cell: Cell): boolean => cell === undefined && source.format === "jsonl";
  const lineOf = (cells: Cell[]): string =>
    `{${cells.flatMap((cell, i) => (isAbsent(cell) ? [] : keys[i] + jsonOf(shortened(cell)))).join(",")}}\n`;
  return {
    batches: cellBatches(source, { header, types, needsDecoding: true }, lineOf),
    write: (lines) => Buffer.from(lines.join("")),
  };
}
