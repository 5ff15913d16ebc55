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

/** `place` is from `placeOf`. */
export function cellError(file: string, place: string, column: string, cause: string): InputError {
  return new InputError(`${file}, ${place}, column ${quote(column)}: ${cause}`);
}

/** Some rows of a file as text cells, with checked access to columns. Every error names the file, row and column. */
export class Table {
  /** The header in the form in which names are compared. */
  private readonly names: readonly string[];

  constructor(
    readonly file: string,
    readonly header: readonly string[],
    readonly rows: readonly (readonly string[])[],
    /** Where one of these rows is in the whole file. Row -1 is the header. */
    readonly place: (row: number) => string,
  ) {
    this.names = header.map(canonical);
  }

  get rowCount(): number {
    return this.rows.length;
  }

  /** Some of the rows, which keep their places. */
  only(rows: Uint32Array): Table {
    const cells = Array.from(rows, (row) => this.rows[row]);
    return new Table(this.file, this.header, cells, (row) => this.place(row < 0 ? row : rows[row]));
  }

  has(column: string): boolean {
    return this.names.some((name) => name.toLowerCase() === canonical(column).toLowerCase());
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

  private error(row: number, column: string, cause: string): InputError {
    return cellError(this.file, this.place(row), column, cause);
  }

  /** Refuses two spellings of one column, such as `x` and `X`. */
  checkDistinct(columns: readonly string[], key: string): void {
    const seen = new Map<number, string>();
    for (const column of columns) {
      const index = this.indexOf(column);
      const other = seen.get(index);
      if (other !== undefined)
        throw this.error(-1, column, `${key} also names this column as ${quote(other)}`);
      seen.set(index, column);
    }
  }

  /** Letter case matters only where it tells two columns apart. */
  indexOf(column: string): number {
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
