/** Splits delimited text into records and cells. */
import Papa from "papaparse";

export interface Syntax {
  /** The delimiter, or "" if cells are separated by white space. */
  delimiter: string;
  /** Lines that start with this are skipped. If it is "", none is. */
  comment: string;
}

export interface ParsedRecord {
  cells: string[];
  start: number;
  end: number;
  mistake?: string;
}

const QUOTE_ERRORS: Record<string, string> = {
  MissingQuotes: "a quote opens here and never closes",
  InvalidQuotes: 'text follows a closing quote. Inside quotes, write a quote as ""',
};

export const isEmptyRow = (cells: readonly string[]): boolean => cells.every((cell) => cell.trim() === "");

/** `visit` returns true to stop. `width` is how many cells a record should have, if that is known. */
export function eachRecord(
  text: string,
  syntax: Syntax,
  visit: (record: ParsedRecord) => unknown,
  width?: number,
): void {
  const { delimiter, comment } = syntax;
  if (delimiter === "") {
    eachSpaced(text, comment, visit, width);
    return;
  }
  // The added first line keeps the parser from dropping a U+FEFF that happens to start a chunk.
  let end = -1;
  Papa.parse<string[]>(`\n${withLineFeeds(text, delimiter)}`, {
    delimiter,
    newline: "\n",
    step({ data: cells, errors: [error], meta }, parser) {
      const start = end;
      end = meta.cursor - 1;
      if (start < 0 || start >= text.length) return;
      // Skip a comment, unless a quote in it has swallowed the lines below. That must be reported.
      if (comment && text.startsWith(comment, start) && !/[\r\n]./.test(text.slice(start, end))) return;
      const last = cells.length - 1;
      while (cells[last].endsWith("\r")) cells[last] = cells[last].slice(0, -1);
      const mistake = error && (QUOTE_ERRORS[error.code] ?? error.message);
      if (visit({ cells, start, end, mistake }) === true) parser.abort();
    },
  });
}

/**
 * Replaces each carriage return that ends a line by itself with a line feed. The length of the text does not change.
 */
function withLineFeeds(text: string, delimiter: string): string {
  if (!/\r(?![\r\n])/.test(text)) return text;
  const before = `\\x${delimiter.charCodeAt(0).toString(16).padStart(2, "0")}`;
  const quotedOrReturns = new RegExp(`(?<=^|[${before}\\r\\n])"[^"]*(?:""[^"]*)*"|\\r+\\n?`, "g");
  return text.replace(quotedOrReturns, (found) => (found.endsWith("\r") ? "\n".repeat(found.length) : found));
}

/**
 * Splits lines at white space. A cell may contain spaces if it is quoted, or if tabs alone give the line the right
 * width.
 */
function eachSpaced(
  text: string,
  comment: string,
  visit: (record: ParsedRecord) => unknown,
  width?: number,
): void {
  for (const { 0: whole, 1: line, index: start } of text.matchAll(/([^\r\n]+)(?:\r\n|[\r\n]|$)/g)) {
    const words = line.match(/"[^"]*"(?=\s|$)|\S+/g) ?? [];
    const remark = comment ? words.findIndex((word) => word.startsWith(comment)) : -1;
    if (remark === 0) continue;
    const byTabs = line
      .split("\t")
      .map((cell) => cell.trim())
      .filter(Boolean);
    const isTabbed = remark < 0 && byTabs.length > 1 && byTabs.length === (width ?? byTabs.length);
    const cells = (isTabbed ? byTabs : words.slice(0, remark < 0 ? undefined : remark)).map((cell) =>
      cell.replace(/^"(.*)"$/, "$1"),
    );
    if (cells.length > 0 && visit({ cells, start, end: start + whole.length }) === true) return;
  }
}
