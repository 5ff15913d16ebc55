/** Finds a delimited file's header and delimiter, and how it writes its numbers. */

import { indexes } from "../../shared/arrays.ts";
import { InputError } from "../../shared/errors.ts";
import { counted, quote } from "../../shared/wording.ts";
import { isMissing, isNumeric, isUsable, type Notation, numberIn } from "../../table/cells.ts";
import { optionName, placeOf } from "../../table/errors.ts";
import { canonical } from "../../table/names.ts";
import { byteLengthOf, linesBefore } from "../text/decode.ts";
import { HEAD_BYTES } from "../text/limits.ts";
import type { Purpose, TableFile } from "./format.ts";
import { eachRecord, isEmptyRow, type ParsedRecord, type Syntax } from "./records.ts";
import type { Head, TextLayout } from "./text-spans.ts";

export type CsvLayout = TextLayout & Syntax;

/** The delimiters to try. If two are equally good, the earlier one wins. */
const DELIMITERS = [",", "\t", ";", "|"];
const SPELLED: Record<string, string> = { tab: "\t", whitespace: "" };
/** How many lines down to look for a header, and how many characters to read when judging a line below the first. */
const [MAX_LINES_ABOVE, JUDGED_LENGTH] = [100, 2 ** 15];
const NOTATION_ROWS = 1000;

/** One way to read a line as the first line of the table. */
interface Candidate extends Syntax {
  record: ParsedRecord;
  /** `fits` says that the next record has as many cells, and `isOverNumbers` that it has a number. */
  fits: boolean;
  isOverNumbers: boolean;
}

function candidateAt(text: string, start: number, syntax: Syntax, length = Infinity): Candidate | undefined {
  const found: ParsedRecord[] = [];
  eachRecord(
    text.slice(start, start + length),
    syntax,
    (record) => (record.mistake || !isEmptyRow(record.cells)) && found.push(record) === 2,
  );
  const [first, next = first] = found;
  if (!first) return undefined;
  return {
    ...syntax,
    record: { ...first, start: start + first.start, end: start + first.end },
    fits: next.cells.length === first.cells.length,
    isOverNumbers: next.cells.some(isNumeric),
  };
}

const widthOf = ({ record }: Candidate): number => (record.mistake ? 0 : record.cells.length);
const filledIn = ({ record }: Candidate): number => record.cells.filter((cell) => cell.trim() !== "").length;
const keyOf = (name: string): string => canonical(name).toLowerCase();

/** The column names in a record. It strips the "# " that NumPy puts before a header, and quotes that follow a space. */
const namesIn = ({ cells }: ParsedRecord): string[] =>
  cells.map((cell, i) =>
    (i === 0 ? cell.trim().replace(/^# +(?=\S)/, "") : cell.trim()).replace(/^"(.*)"$/, "$1"),
  );

/** The first item with the highest score. */
const bestOf = <T>(items: readonly T[], score: (item: T) => number): T | undefined =>
  items.reduce<T | undefined>(
    (best, item) => (best === undefined || score(item) > score(best) ? item : best),
    undefined,
  );

class Search {
  private readonly wanted: Set<string>;
  private readonly delimiters: string[];
  /** Where each of the first lines starts. */
  private readonly starts = [0];

  constructor(
    private readonly text: string,
    names: readonly string[],
    delimiter: string | undefined,
  ) {
    this.wanted = new Set(names.map(keyOf).filter(Boolean));
    this.delimiters = delimiter === undefined ? DELIMITERS : [SPELLED[delimiter] ?? delimiter];
    for (const { 0: end, index } of text.matchAll(/\r\n|[\r\n]/g)) this.starts.push(index + end.length);
  }

  /** How many of the wanted columns a line names. */
  matches({ record }: Candidate): number {
    return new Set(
      namesIn(record)
        .map(keyOf)
        .filter((name) => this.wanted.has(name)),
    ).size;
  }

  /**
   * The first record at or after a line. It is split at the delimiter that gives the most wanted columns or, failing
   * that, the most cells.
   */
  at(
    line: number,
    comment: string,
    { delimiters = this.delimiters, length = Infinity } = {},
  ): Candidate | undefined {
    const all = delimiters.flatMap(
      (delimiter) =>
        candidateAt(this.text, this.starts[line] ?? Infinity, { delimiter, comment }, length) ?? [],
    );
    return bestOf(all, (candidate) => HEAD_BYTES * this.matches(candidate) + widthOf(candidate));
  }

  below(comment: string, delimiters = this.delimiters): Candidate[] {
    const lines = indexes(Math.min(this.starts.length, MAX_LINES_ABOVE + 1));
    return lines.flatMap((line) => this.at(line, comment, { delimiters, length: JUDGED_LENGTH }) ?? []);
  }
}

/**
 * Whether a line looks like a header: it is as wide as the next line, and is not just a title padded with empty cells.
 */
const startsTable = (line: Candidate): boolean =>
  line.fits && (filledIn(line) > 1 || (widthOf(line) === 1 && !/\s/.test(line.record.cells[0].trim())));

/**
 * Finds the line that names the most of the wanted columns. It skips a row of data that happens to contain such a name.
 */
function namedHeader(
  search: Search,
  first: Candidate,
  comment: string,
  mayBeSpaced: boolean,
): Candidate | undefined {
  if (search.matches(first) > 0 && first.fits) return first;
  const spaced = mayBeSpaced ? search.at(0, comment, { delimiters: [""] }) : undefined;
  const below = search.below(comment).filter((line) => !startsTable(first) || widthOf(line) > widthOf(first));
  const all = [first, ...below, ...(spaced?.fits ? [spaced] : [])];
  return bestOf(
    all.filter((line) => search.matches(line) > 0),
    (line) => search.matches(line),
  );
}

/**
 * Finds a header below a title: the first line of words that starts a table, if all the lines above it are clearly
 * narrower.
 */
function headerUnderTitle(search: Search, comment: string): Candidate | undefined {
  const lines = search.below(comment);
  const place = lines.findIndex((line) => line.fits && filledIn(line) > 1);
  const line = lines[place];
  if (place <= 0 || line.record.cells.some(isNumeric)) return undefined;
  // A single word above lines of text may be the name of a column of lists, so it is not taken as a title.
  const isName = ({ record: { cells } }: Candidate): boolean =>
    cells.length === 1 && !/\s/.test(cells[0].trim()) && !line.isOverNumbers;
  const isTitle = (above: Candidate): boolean =>
    (filledIn(above) === 1 && above.record.cells[0].trim() !== "") || widthOf(above) < widthOf(line) - 1;
  return lines.slice(0, place).every((above) => isTitle(above) && !isName(above)) ? line : undefined;
}

/**
 * Recognises a list without a header: two or three cells on each line, which are separated by white space or are all
 * numbers.
 */
function bareList(
  search: Search,
  first: Candidate,
  comment: string,
  mayBeSpaced: boolean,
): Candidate | undefined {
  const line =
    mayBeSpaced && (widthOf(first) < 2 || first.delimiter === "\t")
      ? search.at(0, comment, { delimiters: [""] })
      : first;
  const isBare = line && (line.delimiter === "" || comment !== "" || line.record.cells.every(isNumeric));
  return isBare && [2, 3].includes(widthOf(line)) ? line : undefined;
}

export function readLayout(
  head: Head,
  { options = {}, sidePath }: TableFile,
  { names, unnamed }: Purpose,
  warn: (message: string) => void,
): CsvLayout {
  const { text, file, encoding, remedy, markBytes, cutShort } = head;
  const search = new Search(text, names, options.delimiter);
  const mayBeSpaced = options.delimiter === undefined;
  const comment = options.comment ?? (unnamed && /^\s*([#%])/.exec(text)?.[1]) ?? "";
  const first = search.at(Math.max(0, (options.headerLine ?? 0) - 1), comment);
  const tooLong = `it does not end within the first ${HEAD_BYTES / 2 ** 10} KB`;
  if (!first && cutShort)
    throw new InputError(`${file}, ${placeOf(-1, options.headerLine ?? 1)}: ${tooLong}`);
  if (!first)
    throw new InputError(
      `${file}: the file is empty${options.headerLine ? ` from line ${options.headerLine} on` : ""}`,
    );

  const isTold = options.headerLine !== undefined;
  const named = isTold ? undefined : namedHeader(search, first, comment, mayBeSpaced);
  const bare =
    options.headerLine === 0
      ? ((unnamed && bareList(search, first, comment, mayBeSpaced)) ?? first)
      : unnamed && !isTold && !named
        ? bareList(search, first, comment, mayBeSpaced)
        : undefined;
  const titled = isTold || named || bare ? undefined : headerUnderTitle(search, comment);
  const chosen = named ?? bare ?? titled ?? first;
  const syntax = {
    delimiter: chosen.delimiter,
    comment: options.comment ?? (bare && unnamed ? comment || "#" : comment),
  };
  const { record } = candidateAt(text, chosen.record.start, syntax) ?? chosen;
  const line = linesBefore(text, record.start) + 1;
  if (record.mistake || (cutShort && record.end >= text.length))
    throw new InputError(`${file}, ${placeOf(-1, line)}: ${record.mistake ?? tooLong}`);
  if (titled)
    warn(
      `${file}: line ${line} is taken as the header, and the ${counted(line - 1, "line")} above it as a title. If not, set ${optionName("headerLine", sidePath)}.`,
    );

  // With white space between the cells, the "#" that NumPy puts before a header is a cell of its own.
  const isMarked = syntax.delimiter === "" && record.cells[0] === "#" && !chosen.fits;
  const header = bare
    ? unnamedHeader(text.slice(0, record.start), record.cells.length, unnamed)
    : namesIn(record).slice(Number(isMarked));
  if (bare && unnamed && header.length > 2)
    warn(`${file}: there is no header, so the columns are taken as ${header.map(quote).join(", ")}.`);
  const bodyStart = bare ? record.start : record.end;
  return {
    format: "csv",
    ...{ file, encoding, remedy, header, lists: [], ...syntax },
    // In some code pages, a character from "@" on can be the second byte of another. Those below it never are.
    keepsBytes: head.keepsBytes && syntax.delimiter < "@",
    ...(!bare && { headerLine: line }),
    notation: options.decimal ?? notationOf(text.slice(bodyStart), syntax, header.length),
    bodyStart: markBytes + byteLengthOf(text.slice(0, bodyStart), encoding),
    bodyLines: linesBefore(text, bodyStart),
  };
}

/**
 * Names the columns of a list without a header. It uses the last comment above the list if that names them, then
 * `unnamed`, and then numbers from 1.
 */
function unnamedHeader(above: string, width: number, unnamed: readonly string[] = []): string[] {
  const cells =
    above
      .trimEnd()
      .split(/[\r\n]/)
      .at(-1)
      ?.split(/[#%\s,;]+/)
      .filter(Boolean) ?? [];
  const isHeader =
    cells.length === width &&
    unnamed.length > 0 &&
    unnamed.slice(0, 2).every((name) => cells.map(keyOf).includes(keyOf(name)));
  return isHeader ? cells : indexes(width).map((column) => unnamed[column] ?? String(column + 1));
}

/**
 * Detects a decimal comma. A column of numbers proves a decimal mark if some cell uses it in a way that cannot be
 * grouping thousands. In a file with semicolons, a column with only cells like 950 and 1.200 also suggests a decimal
 * comma.
 */
function notationOf(body: string, syntax: Syntax, width: number): Notation {
  if (syntax.delimiter === ",") return undefined;
  const rows: string[][] = [];
  eachRecord(body, syntax, ({ cells }) => rows.push(cells) > NOTATION_ROWS, width);
  const columns = indexes(width).map((column) =>
    rows.map((row) => row[column]).filter((cell) => !isMissing(cell)),
  );
  const shows = (mark: "." | ",", other: "." | ","): boolean =>
    columns.some((cells) => {
      const read = cells.filter((cell) => isUsable(numberIn(cell, mark)));
      return read.length > cells.length / 2 && read.some((cell) => !isUsable(numberIn(cell, other)));
    });
  const hints = (cells: string[]): boolean => {
    const pointed = cells.filter((cell) => cell.includes("."));
    return (
      syntax.delimiter === ";" &&
      pointed.length > 0 &&
      pointed.length < cells.length &&
      cells.every((cell) => isUsable(numberIn(cell, ",")))
    );
  };
  return !shows(".", ",") && (shows(",", ".") || columns.some(hints)) ? "seen comma" : undefined;
}
