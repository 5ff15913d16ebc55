/** JSON Lines: one object a line, whose keys are the columns. An array of objects is rewritten as that. */
import { isInteger, parse as parseExactly } from "lossless-json";
import { InputError, messageOf } from "../../shared/errors.ts";
import { printable } from "../../shared/wording.ts";
import type { Cell } from "../../table/cells.ts";
import { placeOf } from "../../table/errors.ts";
import { Table } from "../../table/table.ts";
import { linesBefore } from "../text/decode.ts";
import { HEAD_BYTES, MAX_NESTING } from "../text/limits.ts";
import { type Grammar, type Head, type TextLayout, textFormat } from "./text-spans.ts";

type Row = Record<string, Cell>;

type JsonLayout = TextLayout & Pick<Head, "hasLines">;

class TooDeep extends Error {}

/**
 * Whether a cell holds an integer so large that parsing has rounded it, such as a 64-bit id. It also checks the depth
 * of nesting.
 */
function holdsRounded(cell: Cell, depth = 1): boolean {
  if (typeof cell === "number") return Math.abs(cell) > Number.MAX_SAFE_INTEGER;
  if (typeof cell !== "object" || cell === null) return false;
  if (depth > MAX_NESTING) throw new TooDeep();
  let found = false;
  for (const item of Array.isArray(cell) ? cell : Object.values(cell))
    found = holdsRounded(item, depth + 1) || found;
  return found;
}

const exactNumber = (text: string): number | bigint =>
  isInteger(text) && !Number.isSafeInteger(Number(text)) ? BigInt(text) : Number(text);

/**
 * Parses one line into a row, or returns why it is not one. The exact parser is several times slower, so it is used
 * only for large integers.
 */
function parseLine(line: string): Row | string {
  const advice = "A table is an array of objects, or has one whole object, { … }, on each line";
  try {
    const row: Cell = JSON.parse(line);
    if (!line.startsWith("{")) return `this is not an object. ${advice}`;
    return (holdsRounded(row) ? parseExactly(line, null, exactNumber) : row) as Row;
  } catch (error) {
    if (error instanceof TooDeep) return `lists and objects can be nested ${MAX_NESTING} deep at most`;
    const special = /\bNaN\b|-?\bInfinity\b/.exec(line.replace(/"(?:[^"\\]|\\.)*"/g, '""'));
    if (special) return `it holds ${special[0]}, which is not a number that JSON or blockpick allows`;
    return `this is not valid JSON, or is truncated (${printable(messageOf(error))}). ${advice}`;
  }
}

function parseLines(
  text: string,
  file: string,
  place: (row: number, start: number) => string,
): [Row[], number[]] {
  const rows: Row[] = [];
  const starts: number[] = [];
  for (const { 0: written, index: start } of text.matchAll(/[^\r\n]+/g)) {
    const line = written.trim();
    if (line === "") continue;
    const row = parseLine(line);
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
  const isNested = (cell: Cell): boolean => typeof cell === "object" && cell !== null && !Array.isArray(cell);
  if (!cutShort && rows.length === 1 && header.length > 0 && Object.values(rows[0]).every(isNested))
    throw new InputError(
      `${file}: this is one object of columns, not a list of rows. In pandas, save it with orient="records".`,
    );
  return { format: "jsonl", ...known, header, lists, delimiter: "", bodyStart: markBytes, bodyLines: 0 };
}

const parseRows: Grammar<JsonLayout>["parseRows"] = (text, layout, origin) => {
  const placeAt = (row: number, start: number): string =>
    row < 0
      ? placeOf(row)
      : placeOf(origin.rows + row, layout.hasLines ? origin.lines + linesBefore(text, start) + 1 : undefined);
  const [rows, starts] = parseLines(text, layout.file, placeAt);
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
