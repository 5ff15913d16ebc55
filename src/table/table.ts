import { indexes, sum } from "../shared/arrays.ts";
import type { InputError } from "../shared/errors.ts";
import { hashOf } from "../shared/random.ts";
import { quote, suggest } from "../shared/wording.ts";
import {
  type Cell,
  isBlank,
  isList,
  isMissing,
  isUsable,
  listIn,
  type Notation,
  numberIn,
  textOf,
  whyUnusable,
} from "./cells.ts";
import { cellError, isOutside, optionName, outOfRange, type Range, raggedCause } from "./errors.ts";
import { canonical } from "./names.ts";

/** The facts about a file that hold for all of its chunks. */
export interface About {
  file: string;
  header: readonly string[];
  /** The header's line number. Absent if the columns' names do not come from a line of the file. */
  headerLine?: number;
  /** How many of the columns a job can name, if not all. */
  named?: number;
  /** For a table other than the input, its path as the job gives it. */
  sidePath?: string;
  notation?: Notation;
  /** Whether to drop a row in which a needed cell is empty. */
  drops?: boolean;
}

/** The numbers in some columns, row after row. `widths` says how many numbers each column adds to a row. */
export interface Features {
  widths: number[];
  values: Float64Array;
}

/** Thrown by a table that drops rows, to make the caller read it again without `rows`. */
export class EmptyCells extends Error {
  constructor(readonly rows: number[]) {
    super("some cells are empty");
  }
}

/** Some rows of a file, with checked access to columns. Every error names the file, row and column. */
export class Table {
  readonly file: string;
  readonly header: readonly string[];
  /** The header's canonical names. */
  private readonly names: readonly string[];

  constructor(
    readonly about: About,
    readonly rowCount: number,
    readonly cellAt: (row: number, column: number) => Cell,
    /** Where one of these rows is in the whole file. Row -1 is the header. */
    readonly place: (row: number) => string,
    /** A row's number in the whole chunk that this table was cut from. */
    private readonly firstAs = (row: number): number => row,
  ) {
    this.file = about.file;
    this.header = about.header;
    this.names = about.header.slice(0, about.named).map(canonical);
  }

  /** A table of only these rows. Messages still give their original places. */
  only(rows: Uint32Array): Table {
    const cellAt = (row: number, column: number): Cell => this.cellAt(rows[row], column);
    const place = (row: number): string => this.place(row < 0 ? row : rows[row]);
    return new Table(this.about, rows.length, cellAt, place, (row) => this.firstAs(rows[row]));
  }

  has(column: string): boolean {
    return this.columnsAmong([column]).length > 0;
  }

  /** The indexes of all the columns that one of these names could mean. */
  columnsAmong(names: readonly string[]): number[] {
    const wanted = new Set(names.map((name) => canonical(name).toLowerCase()));
    return this.names.flatMap((name, column) => (wanted.has(name.toLowerCase()) ? [column] : []));
  }

  cellsOf(row: number, columns: readonly number[]): string[] {
    return columns.map((column) => textOf(this.cellAt(row, column)));
  }

  /** A column's cells as written. A cell that is empty or only white space is an error, unless `allowEmpty` is set. */
  text(column: string, { allowEmpty = false, hint = "" } = {}): string[] {
    const index = this.indexOf(column);
    const cells = new Array<string>(this.rowCount);
    for (let row = 0; row < cells.length; row++) {
      cells[row] = textOf(this.cellAt(row, index));
      if (!allowEmpty && cells[row].trim() === "")
        throw this.emptyError(row, column, (cell) => isBlank(textOf(cell)), hint);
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
      if (!allowEmpty && isBlank(cell)) throw this.emptyError(row, column, isBlank, hint);
      visit(isList(cell) ? Array.from(cell, textOf) : textOf(cell).split(separator), row);
    }
  }

  numbers(column: string, range?: Range): Float64Array {
    const index = this.indexOf(column);
    return new Float64Array(this.rowCount).map((_, row) => {
      const cell = this.cellAt(row, index);
      const value = numberIn(cell, this.about.notation);
      if (!isUsable(value)) throw this.numberError(row, column, [column]);
      if (range && isOutside(value, range)) throw this.error(row, column, outOfRange(cell, range));
      return value;
    });
  }

  /**
   * Reads columns of numbers. Each column must hold a number in every row, or a list of the same length in every row.
   */
  features(columns: readonly string[], range?: Range): Features {
    const places = columns.map((column) => this.indexOf(column));
    const widths = places.map((index) =>
      this.rowCount > 0 ? (listIn(this.cellAt(0, index))?.length ?? 1) : 1,
    );
    const values = new Float64Array(this.rowCount * sum(widths));
    for (let row = 0, at = 0; row < this.rowCount; row++) {
      for (let i = 0; i < columns.length; i++) {
        const cell = this.cellAt(row, places[i]);
        const number = isList(cell) ? Number.NaN : numberIn(cell, this.about.notation);
        if (widths[i] === 1 && isUsable(number)) values[at] = number;
        else {
          const list = listIn(cell) ?? (isUsable(number) ? [number] : undefined);
          if (!list) throw this.numberError(row, columns[i], columns);
          this.readList(row, columns[i], list, values.subarray(at, at + widths[i]));
        }
        for (let place = at; range && place < at + widths[i]; place++)
          if (isOutside(values[place], range))
            throw this.error(row, columns[i], outOfRange(values[place], range));
        at += widths[i];
      }
    }
    return { widths, values };
  }

  /**
   * Like `features`, for cells that are only tested for equality. Text that is not a number is replaced by its hash.
   */
  categories(columns: readonly string[]): Features {
    const cellAt = (row: number, column: number): Cell => {
      const cell = this.cellAt(row, column);
      const isText = !listIn(cell) && !isBlank(cell) && !isUsable(numberIn(cell, this.about.notation));
      return isText ? hashOf(canonical(textOf(cell))) : cell;
    };
    return new Table(this.about, this.rowCount, cellAt, this.place, this.firstAs).features(columns);
  }

  private readList(row: number, column: string, list: readonly Cell[], into: Float64Array): void {
    if (list.length === 0) throw this.error(row, column, "the list is empty");
    if (list.length !== into.length)
      throw this.error(row, column, raggedCause(list.length, this.place(row - 1), into.length));
    const isTyped = ArrayBuffer.isView(list);
    if (isTyped) into.set(list as readonly number[]);
    for (let i = 0; i < list.length; i++) {
      if (!isTyped) into[i] = numberIn(list[i]);
      if (isUsable(into[i])) continue;
      throw this.error(row, column, `at place ${i + 1} of the list, ${whyUnusable(list[i] ?? "null")}`);
    }
  }

  /** The error for a cell that is not a usable number. `together` are the columns that are being read with this one. */
  private numberError(row: number, column: string, together: readonly string[]): Error {
    const cell = this.cellAt(row, this.indexOf(column));
    if (isMissing(cell)) return this.emptyError(row, column, isMissing, "", together);
    const meanings = ([".", ","] as const).filter((mark) => isUsable(numberIn(cell, mark)));
    if (meanings.length === 0) return this.error(row, column, whyUnusable(cell));
    const choices = meanings
      .map((mark) => `"${mark}" to read it as ${numberIn(cell, mark)}`)
      .join(", or to ");
    const cause = `${quote(textOf(cell).trim())} is in doubt as a number. Set ${optionName("decimal", this.about.sidePath)} to ${choices}`;
    return this.error(row, column, cause);
  }

  private emptyError(
    row: number,
    column: string,
    isEmpty: (cell: Cell) => boolean,
    hint: string,
    together: readonly string[] = [column],
  ): Error {
    const places = together.map((name) => this.indexOf(name));
    const lacks = (row: number): boolean => places.some((place) => isEmpty(this.cellAt(row, place)));
    if (this.about.drops) return new EmptyCells(indexes(this.rowCount).filter(lacks).map(this.firstAs));
    const cell = this.cellAt(row, this.indexOf(column));
    const remedy = `To leave such rows out, set ${optionName("emptyCells", this.about.sidePath)} to drop`;
    return this.error(
      row,
      column,
      `${isBlank(cell) ? "the cell is empty" : whyUnusable(cell)}${hint}. ${remedy}`,
    );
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

  /** Finds a column by name. Letter case matters only if it tells two columns apart. */
  indexOf(column: string): number {
    const wanted = canonical(column);
    const exact = this.names.includes(wanted);
    const matches = (name: string): boolean =>
      exact ? name === wanted : name.toLowerCase() === wanted.toLowerCase();
    const index = this.names.findIndex(matches);
    if (index < 0) {
      const advice = suggest(column, this.header.slice(0, this.names.length), "columns");
      const { headerLine, sidePath } = this.about;
      const or =
        headerLine && !advice.endsWith("?")
          ? ` If that is not the header, set ${optionName("headerLine", sidePath)}.`
          : "";
      throw this.error(-1, column, `no such column. ${advice}${or}`);
    }
    if (this.names.findLastIndex(matches) !== index)
      throw this.error(-1, column, "two columns have this name");
    return index;
  }
}
