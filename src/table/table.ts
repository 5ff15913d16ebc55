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
  type Notation,
  numberIn,
  shortFloat,
  textOf,
  whyUnusable,
} from "./cells.ts";
import {
  cellError,
  encodingRemedy,
  isOutside,
  optionName,
  outOfRange,
  type Range,
  raggedCause,
} from "./errors.ts";
import { canonical } from "./names.ts";
import { hasUnknownBytes } from "./unknown-bytes.ts";
import { isBracketed, listIn } from "./vector-cells.ts";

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
  /** Whether to keep a row in which a feature is empty. */
  keeps?: boolean;
  /** The columns in which `features` gives NaN for an empty cell. */
  gaps?: readonly string[];
  /** The indexes of the columns of 32-bit floats, which are shown with fewer digits. */
  float32Columns?: readonly number[];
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

  /** The same rows, with other cells. */
  derived(cellAt: Table["cellAt"], changes?: Partial<About>): Table {
    return new Table({ ...this.about, ...changes }, this.rowCount, cellAt, this.place, this.firstAs);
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
    return columns.map((column) => {
      const cell = this.cellAt(row, column);
      return textOf(
        typeof cell === "number" && this.about.float32Columns?.includes(column) ? shortFloat(cell) : cell,
      );
    });
  }

  /**
   * A column's cells as written. A cell that is empty or only white space is an error, unless `allowEmpty` is set. So is a
   * cell in an unknown code page, unless the cells are `onlyCompared` with each other.
   */
  text(column: string, { allowEmpty = false, onlyCompared = false, hint = "" } = {}): string[] {
    const index = this.indexOf(column);
    const cells = new Array<string>(this.rowCount);
    for (let row = 0; row < cells.length; row++) {
      cells[row] = textOf(this.cellAt(row, index));
      if (!onlyCompared) this.checkDecoded(row, column, cells[row]);
      if (!allowEmpty && cells[row].trim() === "")
        throw this.emptyError(row, column, (cell) => isBlank(textOf(cell)), hint);
    }
    return cells;
  }

  /** Refuses text whose meaning depends on a code page that is not known. */
  checkDecoded(row: number, column: string, text: string): void {
    if (hasUnknownBytes(text))
      throw this.error(row, column, `this is not UTF-8 text. ${encodingRemedy(this.about.sidePath)}.`);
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
      if (typeof cell === "string") this.checkDecoded(row, column, cell);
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
    const mayLack = columns.map((column) => Boolean(this.about.gaps?.includes(column)));
    const widths = places.map((index) => {
      let row = 0;
      while (row < this.rowCount && isMissing(this.cellAt(row, index))) row++;
      return (row < this.rowCount && listIn(this.cellAt(row, index))?.length) || 1;
    });
    const values = new Float64Array(this.rowCount * sum(widths));
    for (let row = 0, at = 0; row < this.rowCount; row++) {
      for (let i = 0; i < columns.length; i++) {
        const cell = this.cellAt(row, places[i]);
        const number = isList(cell) ? Number.NaN : numberIn(cell, this.about.notation);
        if (widths[i] === 1 && isUsable(number)) values[at] = number;
        else {
          const list = listIn(cell) ?? (isUsable(number) ? [number] : undefined);
          const into = values.subarray(at, at + widths[i]);
          if (list) this.readList(row, columns[i], list, into);
          else if (mayLack[i] && isMissing(cell)) into.fill(Number.NaN);
          else
            throw this.numberError(
              row,
              columns[i],
              columns.filter((_, other) => !mayLack[other]),
            );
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
      const isText = !isBracketed(cell) && !isBlank(cell) && !isUsable(numberIn(cell, this.about.notation));
      return isText ? hashOf(canonical(textOf(cell))) : cell;
    };
    return this.derived(cellAt).features(columns);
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
      if (isMissing(list[i]) && this.about.gaps?.includes(column)) continue;
      if (isMissing(list[i]) && this.about.drops)
        throw this.emptyError(row, column, (cell) => Boolean(listIn(cell)?.some(isMissing)), "");
      throw this.error(row, column, `at place ${i + 1} of the list, ${whyUnusable(list[i] ?? "null")}`);
    }
  }

  /** The error for a cell that is not a usable number. `together` are the columns that are being read with this one. */
  private numberError(row: number, column: string, together: readonly string[]): Error {
    const cell = this.cellAt(row, this.indexOf(column));
    if (isMissing(cell)) return this.emptyError(row, column, isMissing, "", together);
    this.checkDecoded(row, column, textOf(cell));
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
    const option = optionName("emptyCells", this.about.sidePath);
    // Only features that can be filled in have a list of `gaps`.
    const remedy = this.about.keeps
      ? `${option} can keep only a row whose empty cell is a feature that can be filled in. To leave such rows out, set it to drop`
      : `To leave such rows out, set ${option} to drop${this.about.gaps ? ". To keep them, set it to keep" : ""}`;
    return this.error(
      row,
      column,
      `${isBlank(cell) ? "the cell is empty" : whyUnusable(cell)}${hint}. ${remedy}`,
    );
  }

  error(row: number, column: string, cause: string): InputError {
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
      const or = this.header.some(hasUnknownBytes)
        ? ` The header is not UTF-8 text. ${encodingRemedy(sidePath)}.`
        : headerLine && !advice.endsWith("?")
          ? ` If that is not the header, set ${optionName("headerLine", sidePath)}.`
          : "";
      throw this.error(-1, column, `no such column. ${advice}${or}`);
    }
    if (this.names.findLastIndex(matches) !== index)
      throw this.error(-1, column, "two columns have this name");
    return index;
  }
}
