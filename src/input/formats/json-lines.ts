/** JSON Lines: one object a line, whose keys are the columns. */
import { isInteger, parse as parseExactly } from "lossless-json";
import type { Cell } from "../../shared/cells.ts";
import { InputError, messageOf } from "../../shared/errors.ts";
import { placeOf, Table } from "../../shared/table.ts";
import { printable } from "../../shared/wording.ts";
import { decodeText, encodingOf, linesBefore } from "../text.ts";
import { type Grammar, HEAD_BYTES, type TextLayout, textFormat } from "./text-spans.ts";

type Row = Record<string, Cell>;

/** An integer so large that a float has rounded it, such as a 64-bit id. */
function holdsRounded(cell: Cell): boolean {
  if (typeof cell === "number") return Math.abs(cell) > Number.MAX_SAFE_INTEGER;
  if (typeof cell !== "object" || cell === null) return false;
  return (Array.isArray(cell) ? cell : Object.values(cell)).some(holdsRounded);
}

const exactNumber = (text: string): number | bigint =>
  isInteger(text) && !Number.isSafeInteger(Number(text)) ? BigInt(text) : Number(text);

/** The row, or why the line is not one. The exact parser is several times slower, so it is used only where it matters. */
function parseLine(line: string): Row | string {
  const advice = "JSON Lines has one whole object, { … }, on each line";
  try {
    const row: Cell = JSON.parse(line);
    if (!line.startsWith("{")) return `this is not an object. ${advice}`;
    return (holdsRounded(row) ? parseExactly(line, null, exactNumber) : row) as Row;
  } catch (error) {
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
  for (let start = 0, end = 0; start < text.length; start = end) {
    end = text.indexOf("\n", start) + 1 || text.length;
    const line = text.slice(start, end).trim();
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

/** A job can name the keys that the start of the file has. */
function readLayout(head: Uint8Array, file: string, size: number): TextLayout {
  const { encoding, markBytes } = encodingOf(head);
  const cutShort = size > HEAD_BYTES;
  const text = decodeText(head.subarray(markBytes), { file, encoding }, { cutShort });
  const whole = cutShort ? text.slice(0, text.lastIndexOf("\n") + 1) : text;
  const [rows] = parseLines(whole, file, (row, start) => placeOf(row, linesBefore(text, start) + 1));
  if (rows.length === 0) {
    const cause = cutShort ? `no line ends within the first ${HEAD_BYTES / 2 ** 10} KB` : "the file is empty";
    throw new InputError(`${file}: ${cause}`);
  }
  const header = keysOf([], rows);
  const lists = header.flatMap((key, column) =>
    rows.some((row) => Array.isArray(row[key])) ? [column] : [],
  );
  const dialect = { encoding, delimiter: "", newline: "\n" } as const;
  return { format: "jsonl", file, header, lists, ...dialect, bodyStart: markBytes, bodyLines: 0 };
}

const parseRows: Grammar["parseRows"] = (text, layout, origin) => {
  const placeAt = (row: number, start: number): string =>
    row < 0 ? placeOf(row) : placeOf(origin.rows + row, origin.lines + linesBefore(text, start) + 1);
  const [rows, starts] = parseLines(text, layout.file, placeAt);
  const header = keysOf(layout.header, rows);
  const cellAt = (row: number, column: number): Cell =>
    Object.hasOwn(rows[row], header[column]) ? rows[row][header[column]] : undefined;
  const place = (row: number): string => placeAt(row, starts[row]);
  return { table: new Table(layout.file, header, rows.length, cellAt, place, layout.header.length), starts };
};

export const jsonLines = textFormat({ readLayout, parseRows });
