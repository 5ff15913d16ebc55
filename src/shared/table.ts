import { sum } from "./arrays.ts";
import { type Cell, isUsable, listIn, numberIn, textOf, whyUnusable } from "./cells.ts";
import { InputError } from "./errors.ts";
import { canonical } from "./names.ts";
import { hashOf } from "./random.ts";
import { counted, quote, suggest } from "./wording.ts";

export interface Range {
  min: number;
  max: number;
  /** Completes "the value is out of range: …". */
  rule: string;
}

export const isOutside = (value: number, { min, max }: Range): boolean => value < min || value > max;

export const outOfRange = (cell: Cell, { rule }: Range): string =>
  `${quote(textOf(cell).trim())} is out of range: ${rule}`;

/** In messages, rows count from 1 below the header, and the line is what an editor shows. */
export function placeOf(row: number, line?: number): string {
  if (line === undefined) return row < 0 ? "all rows" : `row ${row + 1}`;
  return `${row < 0 ? "header row" : `row ${row + 1}`} (line ${line})`;
}

/** `place` is from `placeOf`. */
export function cellError(file: string, place: string, column: string, cause: string): InputError {
  return new InputError(`${file}, ${place}, column ${quote(column)}: ${cause}`);
}

export const raggedCause = (length: number, otherPlace: string, otherLength: number): string =>
  `the vectors are ragged: this one has ${counted(length, "number")}, and that of ${otherPlace} has ${otherLength}`;

/** The numbers of some columns, row after row. `widths` says how many each column gives a row. */
export interface Features {
  widths: number[];
  values: Float64Array;
}

/** Some rows of a file, with checked access to columns. Every error names the file, row and column. */
export class Table {
  /** The header in the form in which names are compared. */
  private readonly names: readonly string[];

  constructor(
    readonly file: string,
    readonly header: readonly string[],
    readonly rowCount: number,
    private readonly cellAt: (row: number, column: number) => Cell,
    /** Where one of these rows is in the whole file. Row -1 is the header. */
    readonly place: (row: number) => string,
    /** How many of the columns a job can name. */
    named = header.length,
  ) {
    this.names = header.slice(0, named).map(canonical);
  }

  /** Some of the rows, which keep their places. */
  only(rows: Uint32Array): Table {
    const cellAt = (row: number, column: number): Cell => this.cellAt(rows[row], column);
    const place = (row: number): string => this.place(row < 0 ? row : rows[row]);
    return new Table(this.file, this.header, rows.length, cellAt, place, this.names.length);
  }

  has(column: string): boolean {
    return this.columnsAmong([column]).length > 0;
  }

  /** Every column that one of these names could mean. */
  columnsAmong(names: readonly string[]): number[] {
    const wanted = new Set(names.map((name) => canonical(name).toLowerCase()));
    return this.names.flatMap((name, column) => (wanted.has(name.toLowerCase()) ? [column] : []));
  }

  cellsOf(row: number, columns: readonly number[]): string[] {
    return columns.map((column) => textOf(this.cellAt(row, column)));
  }

  /** The cells as written. One that is empty or only white space is an error, unless `allowEmpty`. */
  text(column: string, { allowEmpty = false, hint = "" } = {}): string[] {
    const index = this.indexOf(column);
    const cells = new Array<string>(this.rowCount);
    for (let row = 0; row < cells.length; row++) {
      cells[row] = textOf(this.cellAt(row, index));
      if (!allowEmpty && cells[row].trim() === "") throw this.error(row, column, `the cell is empty${hint}`);
    }
    return cells;
  }

  /** Visits each row's items: those of its list, or of its text split at `separator`. */
  eachList(
    column: string,
    { separator, allowEmpty, hint }: { separator: string | RegExp; allowEmpty?: boolean; hint: string },
    visit: (items: string[], row: number) => void,
  ): void {
    const index = this.indexOf(column);
    for (let row = 0; row < this.rowCount; row++) {
      const cell = this.cellAt(row, index);
      const isList = Array.isArray(cell);
      if (!allowEmpty && (isList ? cell : textOf(cell).trim()).length === 0)
        throw this.error(row, column, `the cell is empty${hint}`);
      visit(isList ? cell.map(textOf) : textOf(cell).split(separator), row);
    }
  }

  numbers(column: string, range?: Range): Float64Array {
    const index = this.indexOf(column);
    return new Float64Array(this.rowCount).map((_, row) => {
      const cell = this.cellAt(row, index);
      const value = numberIn(cell);
      if (!isUsable(value)) throw this.error(row, column, whyUnusable(cell));
      if (range && isOutside(value, range)) throw this.error(row, column, outOfRange(cell, range));
      return value;
    });
  }

  /** Each column holds a number in every row, or a list of one length. */
  features(columns: readonly string[], range?: Range): Features {
    const indexes = columns.map((column) => this.indexOf(column));
    const widths = indexes.map((index) =>
      this.rowCount > 0 ? (listIn(this.cellAt(0, index))?.length ?? 1) : 1,
    );
    const values = new Float64Array(this.rowCount * sum(widths));
    for (let row = 0, at = 0; row < this.rowCount; row++) {
      for (let i = 0; i < columns.length; i++) {
        const cell = this.cellAt(row, indexes[i]);
        const number = Array.isArray(cell) ? Number.NaN : numberIn(cell);
        if (widths[i] === 1 && isUsable(number)) values[at] = number;
        else this.readList(row, columns[i], cell, values.subarray(at, at + widths[i]));
        for (let place = at; range && place < at + widths[i]; place++)
          if (isOutside(values[place], range))
            throw this.error(row, columns[i], outOfRange(values[place], range));
        at += widths[i];
      }
    }
    return { widths, values };
  }

  /** Like `features`, for cells that are only compared. Text that is no number becomes one by its hash. */
  categories(columns: readonly string[]): Features {
    const codeOf = (cell: Cell): Cell =>
      listIn(cell) || isUsable(numberIn(cell)) || textOf(cell).trim() === ""
        ? cell
        : hashOf(canonical(textOf(cell)));
    const cellAt = (row: number, column: number): Cell => codeOf(this.cellAt(row, column));
    return new Table(this.file, this.header, this.rowCount, cellAt, this.place, this.names.length).features(
      columns,
    );
  }

  private readList(row: number, column: string, cell: Cell, into: Float64Array): void {
    const list = listIn(cell) ?? (isUsable(numberIn(cell)) ? [cell] : undefined);
    if (!list) throw this.error(row, column, whyUnusable(cell));
    if (list.length === 0) throw this.error(row, column, "the list is empty");
    if (list.length !== into.length)
      throw this.error(row, column, raggedCause(list.length, this.place(row - 1), into.length));
    for (let i = 0; i < list.length; i++) {
      into[i] = numberIn(list[i]);
      if (isUsable(into[i])) continue;
      throw this.error(row, column, `at place ${i + 1} of the list, ${whyUnusable(list[i] ?? "null")}`);
    }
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
    if (index < 0)
      throw this.error(
        -1,
        column,
        `no such column. ${suggest(column, this.header.slice(0, this.names.length), "columns")}`,
      );
    if (this.names.findLastIndex(matches) !== index)
      throw this.error(-1, column, "two columns have this name");
    return index;
  }
}
