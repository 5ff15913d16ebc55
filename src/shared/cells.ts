import { isUtf8 } from "node:buffer";
import { quote } from "./wording.ts";

/** A cell as its file has it: text in CSV, and in JSON Lines and Parquet also a number, a list, or nothing. */
export type Cell = string | number | bigint | boolean | object | null | undefined;

/** `Number()` alone would also take "", "0x10" and "Infinity". */
export const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
/** Keeps a weighted sum of squared distances finite. */
const LARGEST_NUMBER = 1e75;

/** Bytes are text if they are UTF-8, and are otherwise shown in base64. Anything nested becomes JSON. */
export function textOf(cell: Cell): string {
  if (typeof cell === "string") return cell;
  if (cell === null || cell === undefined) return "";
  if (cell instanceof Uint8Array) return Buffer.from(cell).toString(isUtf8(cell) ? "utf8" : "base64");
  return typeof cell === "object" ? jsonOf(cell) : String(cell);
}

/** `JSON.stringify` has no way to write a 64-bit integer. */
function jsonOf(cell: Cell): string {
  if (typeof cell === "bigint") return String(cell);
  if (cell instanceof Uint8Array) return JSON.stringify(textOf(cell));
  if (Array.isArray(cell)) return `[${cell.map(jsonOf).join(",")}]`;
  if (typeof cell !== "object" || cell === null) return JSON.stringify(cell ?? null);
  const entries = Object.entries(cell).map(([key, item]) => `${JSON.stringify(key)}:${jsonOf(item)}`);
  return `{${entries.join(",")}}`;
}

/** The items of a list of numbers, or of text such as "[1, 2]" or "[1 2]", which is how pandas saves one as CSV. */
export function listIn(cell: Cell): readonly Cell[] | undefined {
  if (Array.isArray(cell)) return cell;
  const text = typeof cell === "string" ? cell.trim() : "";
  if (!text.startsWith("[") || !text.endsWith("]")) return undefined;
  const inside = text.slice(1, -1).trim();
  return inside === "" ? [] : inside.split(inside.includes(",") ? "," : /\s+/);
}

/** NaN if it is not one. */
export function numberIn(cell: Cell): number {
  if (typeof cell === "number") return cell;
  const text = textOf(cell).trim();
  return DECIMAL.test(text) ? Number(text) : Number.NaN;
}

export const isUsable = (value: number): boolean => Math.abs(value) <= LARGEST_NUMBER;

/** Why a cell's number is not usable. */
export function whyUnusable(cell: Cell): string {
  const text = textOf(cell).trim();
  if (text === "") return "the cell is empty";
  if (DECIMAL.test(text)) return `${quote(text)} is too large: the limit is ±${LARGEST_NUMBER}`;
  if (/^[+-]?inf(inity)?$/i.test(text)) return `${quote(text)} is not a number: it is infinite`;
  const hint = /^[+-]?[\d., ]+$/.test(text) ? ". Write a decimal point, and no thousands separator" : "";
  return `${quote(text)} is not a number${hint}`;
}
