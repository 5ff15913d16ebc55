/** JSON Lines: one object a line, whose keys are the columns. Other forms of JSON are rewritten as that. */
import { InputError, messageOf } from "../../shared/errors.ts";
import { printable } from "../../shared/wording.ts";
import type { Cell } from "../../table/cells.ts";
import { placeOf } from "../../table/errors.ts";
import { Table } from "../../table/table.ts";
import { linesBefore } from "../text/decode.ts";
import { HEAD_BYTES } from "../text/limits.ts";
import { parseJson, TooDeep } from "./json-value.ts";
import { type Grammar, type Head, type TextLayout, textFormat } from "./text-spans.ts";

type Row = Record<string, Cell>;

type JsonLayout = TextLayout & Pick<Head, "hasLines">;

/** Parses one line into a row, or returns why it is not one. With `takesLists`, a list is a row whose columns are called 1, 2 and so on. */
function parseLine(line: string, takesLists: boolean): Row | string {
  const advice = "A table is an array of objects, or has one whole object, { … }, on each line";
  try {
    const row = parseJson(line);
    if (takesLists && Array.isArray(row))
      return Object.fromEntries(row.map((cell, column) => [column + 1, cell]));
    return line.startsWith("{") ? (row as Row) : `this is not an object. ${advice}`;
  } catch (error) {
    if (error instanceof TooDeep) return error.message;
    const special = /\bNaN\b|-?\bInfinity\b/.exec(line.replace(/"(?:[^"\\]|\\.)*"/g, '""'));
    if (special) return `it holds ${special[0]}, which is not a number that JSON or blockpick allows`;
    return `this is not valid JSON, or is truncated (${printable(messageOf(error))}). ${advice}`;
  }
}

function parseLines(
  text: string,
  file: string,
  place: (row: number, start: number) => string,
  header?: readonly string[],
): [Row[], number[]] {
  const rows: Row[] = [];
  const starts: number[] = [];
  for (const { 0: written, index: start } of text.matchAll(/[^\r\n]+/g)) {
    const line = written.trim();
    if (line === "") continue;
    const row = parseLine(line, header ? header[0] === "1" : rows.length === 0 || "1" in rows[0]);
    if (typeof row === "string") throw new InputError(`${file}, ${place(rows.length, start)}: ${row}`);
    rows.push(row);
    starts.push(start);
  }
  return [rows, starts];
}

function keysOf(known: readonly string[], rows: readonly Row[]): string[] {
  const keys = new Set(known);
  for (const row of rows) for (const key in row) keys.add(key);
  return [...keys];
}

/** The columns that a job can name are the keys that appear near the start of the file. */
function readLayout({ text, cutShort, markBytes, ...known }: Head): JsonLayout {
  const { file, hasLines } = known;
  const whole = cutShort ? text.slice(0, Math.max(text.lastIndexOf("\n"), text.lastIndexOf("\r")) + 1) : text;
  const [rows] = parseLines(whole, file, (row, start) =>
    placeOf(row, hasLines ? linesBefore(text, start) + 1 : undefined),
  );
  if (rows.length === 0) {
    const cause = cutShort
      ? `no record ends within the first ${HEAD_BYTES / 2 ** 10} KB`
      : "the file is empty";
    throw new InputError(`${file}: ${cause}`);
  }
  const header = keysOf([], rows);
  const lists = header.flatMap((key, column) =>
    rows.some((row) => Array.isArray(row[key])) ? [column] : [],
  );
  const optional = header.filter((key) => rows.some((row) => !Object.hasOwn(row, key)));
  return {
    format: "jsonl",
    ...known,
    header,
    lists,
    optional,
    delimiter: "",
    bodyStart: markBytes,
    bodyLines: 0,
  };
}

const parseRows: Grammar<JsonLayout>["parseRows"] = (text, layout, origin) => {
  const placeAt = (row: number, start: number): string =>
    row < 0
      ? placeOf(row)
      : placeOf(origin.rows + row, layout.hasLines ? origin.lines + linesBefore(text, start) + 1 : undefined);
  const [rows, starts] = parseLines(text, layout.file, placeAt, layout.header);
  const header = keysOf(layout.header, rows);
  const cellAt = (row: number, column: number): Cell =>
    Object.hasOwn(rows[row], header[column]) ? rows[row][header[column]] : undefined;
  const place = (row: number): string => placeAt(row, starts[row]);
  return {
    table: new Table({ ...layout, header, named: layout.header.length }, rows.length, cellAt, place),
    starts,
  };
};

export const jsonLines = textFormat({ json: true, readLayout, parseRows });
