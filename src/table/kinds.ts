/** Turns the cells of feature columns that are not plain numbers into numbers. docs/reference/mixed-tables.md describes each kind. */

import type { Kind } from "../schema/kinds.ts";
import { hashOf } from "../shared/random.ts";
import { quote } from "../shared/wording.ts";
import { type Cell, isBlank, isMissing, isUsable, type Notation, numberIn, textOf } from "./cells.ts";
import { timeIn } from "./dates.ts";
import { optionName } from "./errors.ts";
import { canonical } from "./names.ts";
import type { Table } from "./table.ts";

const BOOLEANS = new Map([
  ...["true", "t", "yes", "y", "1"].map((word) => [word, 1] as const),
  ...["false", "f", "no", "n", "0"].map((word) => [word, 0] as const),
]);
/** A sign, a currency before the number, another sign, the number, and a currency or a unit after it. */
const AMOUNT =
  /^([+−-]?)([A-Z]{0,2}\p{Sc}|[A-Z]{3}(?=\s))?\s*([+−-]?)([\d.,'’\s]*\d)\s*([\p{L}\p{Sc}%‰°][\p{L}²³/]{0,7})?$/u;
const MAX_AMOUNT_LENGTH = 48;

export const booleanIn = (text: string): number => BOOLEANS.get(text.toLowerCase()) ?? Number.NaN;

export const isBits = (text: string): boolean => /^[01]+$/.test(text);

/**
 * Reads a number with a currency, a percent sign or a unit, or with grouped thousands. The value is NaN if the digits
 * could be read in two ways, as 1,234 can. In accounts, brackets mean a negative number.
 */
export function amountIn(text: string, notation: Notation): { value: number; unit: string } | undefined {
  const isBracketed = /^\(.*\)$/.test(text);
  const found = text.length <= MAX_AMOUNT_LENGTH && AMOUNT.exec(isBracketed ? text.slice(1, -1) : text);
  if (!found) return undefined;
  const [, outerSign, before = "", innerSign, digits, after = ""] = found;
  const [byPoint, byComma] = [numberIn(digits, "."), numberIn(digits, ",")];
  if (!isUsable(byPoint) && !isUsable(byComma)) return undefined;
  // Where both readings are possible, these currencies settle it, and a lone point is a decimal point except in euros.
  const isPoint = !isUsable(byComma) || byComma === byPoint || /^[$£¥₹]$/.test(before) || !/[,€]/.test(text);
  const unsaid = !isUsable(byPoint) ? byComma : isPoint ? byPoint : Number.NaN;
  const size = notation ? numberIn(digits, notation) : unsaid;
  const isNegative = isBracketed || /[−-]/.test(outerSign + innerSign);
  return { value: isNegative ? -size : size, unit: before + after };
}

/** The same code for a category however its file writes it, so 1 and 1.0 are one category. 01 is another. */
function codeOf(cell: Cell): number {
  const text = canonical(textOf(cell));
  return hashOf(/^-?\d+\.0+$/.test(text) ? text.replace(/\..*/, "") : text);
}

/** Reads one cell that is not empty. It returns a string to say why it cannot. */
type Reader = (text: string, cell: Cell) => number | number[] | string;

const or = (value: number, cause: string): number | string => (Number.isNaN(value) ? cause : value);

function amountReader({ about: { notation, sidePath } }: Table): Reader {
  let columnUnit = "";
  return (text, cell) => {
    const plain = numberIn(cell, notation);
    const { value, unit } = isUsable(plain) ? { value: plain, unit: "" } : (amountIn(text, notation) ?? {});
    if (value === undefined) return "is not an amount";
    columnUnit ||= unit ?? "";
    if (unit && unit !== columnUnit)
      return `is in ${quote(unit)}, and rows above it are in ${quote(columnUnit)}`;
    return or(
      value,
      `is in doubt as a number. Set ${optionName("decimal", sidePath)} to the file's decimal mark`,
    );
  };
}

const READERS: Record<Exclude<Kind, "number" | "category" | "text">, (table: Table) => Reader> = {
  amount: amountReader,
  boolean: () => (text) => or(booleanIn(text), "is neither true nor false"),
  date: () => (text) => or(timeIn(text), "is not a date or a time, such as 2024-01-31 or 13:30"),
  "day-first": () => (text) => or(timeIn(text, "day"), "is not a date with the day first"),
  "month-first": () => (text) => or(timeIn(text, "month"), "is not a date with the month first"),
  bits: () => (text) => (isBits(text) ? Array.from(text, Number) : "is not a string of 0s and 1s"),
};

/**
 * The table with the cells of `columns` as numbers, by their `kinds`. A category becomes a code, and an empty cell is a
 * category too. With `allowsGaps`, `features` gives NaN for the other empty cells that the job accepts.
 */
export function withKinds(
  table: Table,
  columns: readonly string[],
  kinds: readonly Kind[],
  allowsGaps: boolean,
): Table {
  const { drops, keeps } = table.about;
  const converters: ((cell: Cell, row: number) => Cell)[] = [];
  const gaps: string[] = [];
  columns.forEach((column, i) => {
    const [kind, index] = [kinds[i], table.indexOf(column)];
    if (allowsGaps && (keeps || (kind !== "number" && kind !== "bits" && !drops))) gaps.push(column);
    if (kind === "category") converters[index] = (cell) => (drops && isBlank(cell) ? null : codeOf(cell));
    if (kind === "number" || kind === "category" || kind === "text") return;
    const read = READERS[kind](table);
    converters[index] = (cell, row) => {
      if (isMissing(cell)) return cell;
      const text = textOf(cell).trim();
      const value = read(text, cell);
      if (typeof value === "string") throw table.error(row, column, `${quote(text)} ${value}`);
      return value;
    };
  });
  const changes = allowsGaps ? { gaps } : {};
  if (converters.length === 0) return table.derived(table.cellAt, changes);
  const cellAt = (row: number, column: number): Cell => {
    const cell = table.cellAt(row, column);
    return converters[column] ? converters[column](cell, row) : cell;
  };
  return table.derived(cellAt, changes);
}
