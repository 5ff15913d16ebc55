/** How messages refer to a table's cells, and to the options for reading it. */

import type { FileOptions } from "../schema/file-options.ts";
import { InputError, isExplained, messageOf } from "../shared/errors.ts";
import { counted, printable, quote } from "../shared/wording.ts";
import { type Cell, textOf } from "./cells.ts";

export interface Range {
  min: number;
  max: number;
  /** Completes "the value is out of range: …". */
  rule: string;
}

export const isOutside = (value: number, { min, max }: Range): boolean => value < min || value > max;

export const outOfRange = (cell: Cell, { rule }: Range): string =>
  `${quote(textOf(cell).trim())} is out of range: ${rule}`;

/**
 * A row's place for a message. Rows count from 1 below the header, and the line number is the one that an editor shows.
 */
export function placeOf(row: number, line?: number): string {
  if (line === undefined) return row < 0 ? "all rows" : `row ${row + 1}`;
  return `${row < 0 ? "header row" : `row ${row + 1}`} (line ${line})`;
}

/** An error about one cell. `place` comes from `placeOf`. */
export function cellError(file: string, place: string, column: string, cause: string): InputError {
  return new InputError(`${file}, ${place}, column ${quote(column)}: ${cause}`);
}

export const raggedCause = (length: number, otherPlace: string, otherLength: number): string =>
  `the vectors are ragged: this one has ${counted(length, "number")}, and that of ${otherPlace} has ${otherLength}`;

export const flagOf = (option: string): string =>
  `--${option.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}`;

/** An option's name as the user would set it. `sidePath` is the job's path for a table other than the input. */
export function optionName(option: keyof FileOptions, sidePath?: string): string {
  if (sidePath !== undefined) return `files.${quote(sidePath)}.${option}`;
  return `input.${option} (${flagOf(option)} in select)`;
}

export const encodingRemedy = (sidePath?: string): string =>
  `Set ${optionName("encoding", sidePath)} to its code page, such as windows-1252`;

export const WEIGHT_RANGE: Range = { min: 0, max: Infinity, rule: "a weight cannot be negative" };

/** Adds the file's name and `problem` to a library's error. An error of ours already has them, and stays as it is. */
export const damagedError = (file: string, problem: string, cause: unknown): Error =>
  isExplained(cause) ? cause : new InputError(`${file}: ${problem} (${printable(messageOf(cause))})`);
