import { InputError } from "./errors.ts";
import { canonical } from "./names.ts";
import { quote, suggest } from "./wording.ts";

/** `Number()` alone would also take "", "0x10" and "Infinity". */
export const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
/** Keeps a weighted sum of squared distances finite. */
const LARGEST_NUMBER = 1e75;

export interface Range {
  min: number;
  max: number;
  /** Completes "the value is out of range: …". */
  rule: string;
}

/** In messages, rows count from 1 below the header, and the line is what an editor shows. */
export function placeOf(row: number, line: number): string {
  return `${row < 0 ? "header row" : `row ${row + 1}`} (line ${line})`;
}

/** A table of text cells, with checked access to its columns. Every error names the file, row and column. */
export class Table {
  /** The header in the form in which names are compared. */
  private readonly names: readonly string[];

  constructor(
    readonly file: string,
    readonly header: readonly string[],
    readonly rows: readonly (readonly string[])[],
    /** The 1-based line of the file on which a row starts. Row -1 is the header. */
    private readonly lineOf: (row: number) => number,
  ) {
    this.names = header.map(canonical);
  }

  get rowCount(): number {
    return this.rows.length;
  }

  /** The cells as written. One that is empty or only white space is an error, unless `allowEmpty`. */
  text(column: string, { allowEmpty = false, hint = "" } = {}): string[] {
    const index = this.indexOf(column);
    return this.rows.map((cells, row) => {
      if (!allowEmpty && cells[index].trim() === "")
        throw this.error(row, column, `the cell is empty${hint}`);
      return cells[index];
    });
  }

  /** A column in which no value may stand twice. `noun` is what one value is called. */
  unique(column: string, noun: string, normalise = (cell: string): string => cell): string[] {
    const values = this.text(column).map(normalise);
    const firstRow = new Map<string, number>();
    values.forEach((value, row) => {
      const first = firstRow.get(value);
      if (first !== undefined) {
        throw this.error(
          row,
          column,
          `duplicate ${noun} ${quote(value)}, first used in ${this.place(first)}`,
        );
      }
      firstRow.set(value, row);
    });
    return values;
  }

  numbers(column: string, range?: Range): Float64Array {
    const values = new Float64Array(this.rowCount);
    this.text(column).forEach((written, row) => {
      const cell = written.trim();
      if (!DECIMAL.test(cell)) {
        const hint = /^[+-]?[\d., ]+$/.test(cell)
          ? ". Write a decimal point, and no thousands separator"
          : "";
        throw this.error(row, column, `${quote(cell)} is not a number${hint}`);
      }
      const value = Number(cell);
      if (Math.abs(value) > LARGEST_NUMBER) {
        throw this.error(row, column, `${quote(cell)} is too large: the limit is ±${LARGEST_NUMBER}`);
      }
      if (range && (value < range.min || value > range.max)) {
        throw this.error(row, column, `${quote(cell)} is out of range: ${range.rule}`);
      }
      values[row] = value;
    });
    return values;
  }

  place(row: number): string {
    return placeOf(row, this.lineOf(row));
  }

  private error(row: number, column: string, cause: string): InputError {
    return new InputError(`${this.file}, ${this.place(row)}, column ${quote(column)}: ${cause}`);
  }

  /** Letter case matters only where it tells two columns apart. */
  private indexOf(column: string): number {
    const wanted = canonical(column);
    const exact = this.names.includes(wanted);
    const matches = (name: string): boolean =>
      exact ? name === wanted : name.toLowerCase() === wanted.toLowerCase();
    const index = this.names.findIndex(matches);
    if (index < 0) throw this.error(-1, column, `no such column. ${suggest(column, this.header, "columns")}`);
    if (this.names.findLastIndex(matches) !== index)
      throw this.error(-1, column, "two columns have this name");
    return index;
  }
}
