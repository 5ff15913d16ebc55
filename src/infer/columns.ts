/** What each column of a table seems to hold. */

import { concat, sum } from "../shared/arrays.ts";
import { InputError } from "../shared/errors.ts";
import { isMissing, isNumeric, isUsable, type Notation, numberIn } from "../table/cells.ts";
import type { ReadTable } from "../table/chunks.ts";
import { optionName } from "../table/errors.ts";
import { isIdName, type SampleChunk, type Sampled } from "./sample.ts";

/**
 * A column counts as numbers if this fraction of its cells are. A few bad cells are then refused, and the column is not
 * silently left out.
 */
const MOSTLY = 0.8;
/**
 * A negative number in accounting style, such as (12.50). It counts as a number here, so that reading it fails with a
 * clear error.
 */
const ACCOUNTING = /^\s*(\([\d.,]+\)|[\d.,]+-)\s*$/;
/** The names that pandas gives its index column: none at first, and "Unnamed: 0" after another round trip. */
const UNNAMED = /^(unnamed: \d+)?$/i;
const MAX_ID_LENGTH = 80;

export interface Column {
  name: string;
  holds: "numbers" | "vectors" | "items" | "words" | "categories" | "nothing";
  /** For each sampled row, its number or vector. NaN stands for a cell that has none. */
  numbers: number[][];
  /** The separator between a cell's items, if it is not white space. */
  separator?: string;
  /**
   * `isUnique` says that it could hold the ids. `isLabelOfRow` says that it looks like an index or an id, and so is no
   * feature.
   */
  isUnique: boolean;
  isLabelOfRow: boolean;
}

function holdingOf(cells: readonly Sampled[]): Column["holds"] {
  const present = cells.filter((cell) => typeof cell !== "string" || !isMissing(cell));
  const most = (test: (cell: Sampled) => boolean): boolean =>
    present.filter(test).length >= MOSTLY * present.length;
  if (present.length <= cells.length / 2 - 1 || present.length === 0) return "nothing";
  if (most(Array.isArray)) return "vectors";
  if (most((cell) => typeof cell !== "string")) return "items";
  const texts = present.filter((cell) => typeof cell === "string");
  const isCode = texts.some((cell) => /^0\d+$/.test(cell.trim()));
  if (!isCode && most((cell) => isNumeric(cell) || ACCOUNTING.test(String(cell)))) return "numbers";
  return sum(texts.map((cell) => cell.trim().split(/[\s;|]+/).length)) >= 3 * texts.length
    ? "words"
    : "categories";
}

const numbersIn = (cell: Sampled, notation: Notation): number[] =>
  Array.isArray(cell) ? cell : [numberIn(cell, notation)];

/**
 * Describes each column of a sample. It refuses a header of numbers, unless `isTold` says that the user gave the
 * header's line.
 */
export function columnsIn({ head, chunks }: ReadTable<SampleChunk>, isTold: boolean): Column[] {
  const { header, about } = head;
  const rows = chunks.flatMap(({ content }) => content.rows);
  const isCounting = header.every(
    (name, i) => name === "" || Number(name) - i === Number(header.at(-1)) - header.length + 1,
  );
  if (
    about.headerLine &&
    !isTold &&
    !isCounting &&
    header.filter((name) => isUsable(numberIn(name))).length > 0.9 * header.length
  )
    throw new InputError(
      `${head.file}, ${head.place(-1)}: these look like numbers, and not like names. Set ${optionName("headerLine")} to 0 if there is no header, or to ${about.headerLine} if this is it.`,
    );
  return rows[0].map((_, column) => {
    const name = header[column];
    const cells = rows.map((row) => row[column]);
    const holds = holdingOf(cells);
    const numbers = cells.map((cell) => numbersIn(cell, about.notation));
    const hashes = chunks.map(({ content }) => content.hashes[column]);
    const all = hashes.every((some) => some !== null) ? concat(Float64Array, hashes) : undefined;
    const isUnique =
      all !== undefined &&
      new Set(all).size === all.length &&
      cells.every((cell) => typeof cell === "string" && cell.length <= MAX_ID_LENGTH);
    const counts =
      column === 0 &&
      isUnique &&
      rows.length > 9 &&
      numbers.every(([value], i) => Number.isInteger(value) && (i === 0 || value > numbers[i - 1][0]));
    const separator = [";", "|"].find(
      (mark) => cells.filter((cell) => String(cell).includes(mark)).length > cells.length / 2,
    );
    return {
      name,
      separator,
      holds,
      numbers,
      isUnique,
      isLabelOfRow: counts || isIdName(name) || UNNAMED.test(name),
    };
  });
}

/**
 * Chooses the column of ids: the one called "id", or else the first whose name or cells look like ids. It skips an
 * unnamed index, which holds only row numbers.
 */
export function idAmong(columns: readonly Column[]): Column | undefined {
  const named = columns.filter(({ name, isUnique }) => isUnique && !UNNAMED.test(name));
  return (
    named.find(({ name }) => name.toLowerCase() === "id") ??
    named.find(({ isLabelOfRow, holds }) => isLabelOfRow || (holds === "categories" && columns.length > 1))
  );
}
