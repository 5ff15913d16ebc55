import { isUtf8 } from "node:buffer";
import { quote } from "../shared/wording.ts";

/** A cell as its file has it: text in CSV, and in JSON Lines and Parquet also a number, a list, or nothing. */
export type Cell = string | number | bigint | boolean | object | null | undefined;

/** A value whose text and number do not follow from each other, such as a time of day, or a decimal of 38 digits. */
export class Formatted {
  constructor(
    readonly text: string,
    readonly number: number,
  ) {}
}

/** A list from Parquet may be a typed array of floats. */
export const isList = (cell: Cell): cell is readonly Cell[] =>
  Array.isArray(cell) || cell instanceof Float32Array || cell instanceof Float64Array;

/** A decimal number. `Number()` alone would also accept "", "0x10" and "Infinity". */
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
/** The largest number allowed in a cell. It keeps a weighted sum of squared distances finite. */
export const MAX_NUMBER = 1e75;

/**
 * A cell as text. Bytes are decoded if they are UTF-8, and are otherwise shown in base64. Anything nested becomes JSON.
 */
export function textOf(cell: Cell): string {
  if (typeof cell === "string") return cell;
  if (cell === null || cell === undefined) return "";
  if (cell instanceof Formatted) return cell.text;
  if (cell instanceof Uint8Array) return Buffer.from(cell).toString(isUtf8(cell) ? "utf8" : "base64");
  return typeof cell === "object" ? jsonOf(cell) : String(cell);
}

/** Like `JSON.stringify`, which cannot write a 64-bit integer or a long decimal. */
export function jsonOf(cell: Cell): string {
  if (cell instanceof Formatted) return DECIMAL.test(cell.text) ? cell.text : JSON.stringify(cell.text);
  if (typeof cell === "bigint") return String(cell);
  if (cell instanceof Uint8Array) return JSON.stringify(textOf(cell));
  if (isList(cell)) return `[${Array.from(cell, jsonOf).join(",")}]`;
  if (typeof cell !== "object" || cell === null) return JSON.stringify(cell ?? null);
  const entries = Object.entries(cell).map(([key, item]) => `${JSON.stringify(key)}:${jsonOf(item)}`);
  return `{${entries.join(",")}}`;
}

/** Whether a cell is an object with named fields. */
export const isRecord = (cell: Cell): cell is Record<string, Cell> =>
  typeof cell === "object" &&
  cell !== null &&
  !isList(cell) &&
  !(cell instanceof Formatted || cell instanceof Uint8Array);

/** The fewest digits that read back as this 32-bit float. Six digits always survive, and nine are always enough. */
export function shortFloat(value: number): number {
  for (let digits = 6; digits < 10; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

/**
 * How a file writes its numbers. "." and "," are decimal marks that the job gives, and allow any grouping of thousands.
 * "seen comma" means that decimal commas were detected, and allows grouping only where it is unambiguous: "1.234" is
 * then refused.
 */
export type Notation = "." | "," | "seen comma" | undefined;

const GROUPED: Record<NonNullable<Notation>, RegExp> = {
  ".": /^[+-]?[1-9]\d{0,2}([,'’\s]\d{3})+(\.\d*)?$/,
  ",": /^[+-]?[1-9]\d{0,2}([.'’\s]\d{3})+(,\d*)?$/,
  "seen comma": /^[+-]?[1-9]\d{0,2}([.'’\s]\d{3})+,\d+$/,
};

/** The number in a cell, or NaN if it has none. */
export function numberIn(cell: Cell, notation?: Notation): number {
  if (typeof cell === "number") return cell;
  if (cell instanceof Formatted) return cell.number;
  let text = textOf(cell).trim();
  if (text[0] === "−") text = `-${text.slice(1)}`;
  if (notation) {
    if (GROUPED[notation].test(text)) text = text.replace(notation === "." ? /[^\d.+-]/g : /[^\d,+-]/g, "");
    if (notation !== ".") text = text.includes(".") ? "" : text.replace(",", ".");
  }
  return DECIMAL.test(text) ? Number(text) : Number.NaN;
}

export const isUsable = (value: number): boolean => Math.abs(value) <= MAX_NUMBER;

/** Whether a cell is a number with either decimal mark. */
export const isNumeric = (cell: Cell): boolean =>
  isUsable(numberIn(cell, ".")) || isUsable(numberIn(cell, ","));

export const isBlank = (cell: Cell): boolean => (isList(cell) ? cell : textOf(cell).trim()).length === 0;

/** Whether a cell is empty, or is one of the words that programs write for a missing number. */
export const isMissing = (cell: Cell): boolean =>
  !isList(cell) && /^(|#?N\/?A|NaN|null|None|<NA>|\?)$/i.test(textOf(cell).trim());

/** Whether text is a vector as NumPy and PyTorch print a long one, with "..." in place of its middle. */
export const isShortened = (text: string): boolean =>
  /^[\w.]*[[(][[\s]*[+-]?[\d.][^a-df-z]*[\s,]\.\.\.[\s,\])]/i.test(text);

/** Whether text opens a bracket on three numbers, or on two that have decimal points. */
export const looksLikeVector = (text: string): boolean =>
  /^[\w.]*[[({][\s[(]*(?:(?:[+-]?[\d.]+(?:e[+-]?\d+)?[\s,;]+){2}[+-]?\.?\d|[+-]?\d*\.\d+[\s,;]+[+-]?\d*\.\d)/i.test(
    text.slice(0, 200),
  );

/** Why a cell's number is not usable. */
export function whyUnusable(cell: Cell): string {
  const text = textOf(cell).trim();
  if (text === "") return "the cell is empty";
  if (isShortened(text))
    return 'this vector was shortened with "..." when it was saved, so most of its numbers are lost. Save the table as Parquet, or the vectors with numpy.save';
  if (looksLikeVector(text))
    return `${quote(text)} looks like a vector, but cannot be read as one. It may have been cut short`;
  if (DECIMAL.test(text)) return `${quote(text)} is too large: the limit is ±${MAX_NUMBER}`;
  return `${quote(text)} is not a number${/^[+-]?inf(inity)?$/i.test(text) ? ": it is infinite" : ""}`;
}
