/** An Excel workbook. One task rewrites a sheet as CSV, which is then read as any other, so a title above the header is found too. */

import Papa from "papaparse";
import { sum } from "../../shared/arrays.ts";
import { InputError } from "../../shared/errors.ts";
import { readBytes, type Sources } from "../../shared/storage/ranged.ts";
import { task } from "../../shared/tasks/task.ts";
import { counted, formatBytes, listed, quote, suggest } from "../../shared/wording.ts";
import { clockText, DAY_MS, dateText, timestampText } from "../../table/dates.ts";
import { damagedError, optionName } from "../../table/errors.ts";
import { type Copied, copyStream, zipMembers } from "../archives/unpack.ts";
import { MAX_SHEET_CELLS, MAX_WORKBOOK_BYTES } from "../text/limits.ts";
import { csv } from "./csv.ts";
import type { Format, TableFile } from "./format.ts";

/** Excel stores a time of day as a date on its day 0, which is this many days before 1970. */
const DAY_ZERO = -25_569;
const ROWS_PER_WRITE = 1000;

interface Sheet {
  sheet: string;
  data: unknown[][];
}

/**
 * The library unpacks and parses every sheet in memory, and fills the gaps between cells. So this first reads the archive
 * as a stream, to check its sizes and the farthest cell of each sheet.
 */
async function checkSize(file: TableFile, sources: Sources): Promise<void> {
  const members = (await zipMembers(file, sources)).filter(({ name }) => /\.(xml|rels)$/.test(name));
  const tooLarge = (what: string): InputError =>
    new InputError(`${file.name}: ${what}. Save the sheet as CSV.`);
  if (Math.max(file.size, sum(members.map(({ size }) => size))) > MAX_WORKBOOK_BYTES)
    throw tooLarge(`a workbook can unpack to ${formatBytes(MAX_WORKBOOK_BYTES)} at most`);
  let cells = 0;
  for (const member of members) {
    let [rows, columns, rest] = [0, 1, ""];
    for await (const bytes of member.read()) {
      const text = rest + bytes.toString("latin1");
      for (const [, letters, row] of text.matchAll(/\sr\s*=\s*["']([A-Z]*)(\d+)["']/g)) {
        rows = Math.max(rows, Number(row));
        columns = Math.max(
          columns,
          [...letters].reduce((column, letter) => 26 * column + letter.charCodeAt(0) - 64, 0),
        );
      }
      rest = text.slice(-64);
    }
    cells += rows * columns;
  }
  if (cells > MAX_SHEET_CELLS)
    throw tooLarge(`a workbook can span ${counted(MAX_SHEET_CELLS, "cell")} at most`);
}

function chooseSheet({ name, options, sidePath }: TableFile, sheets: Sheet[]): Sheet {
  const asked = options?.sheet;
  const names = sheets.map(({ sheet }) => sheet);
  if (asked !== undefined) {
    const found =
      sheets.find(({ sheet }) => sheet.toLowerCase() === asked.toLowerCase()) ?? sheets[Number(asked) - 1];
    if (found) return found;
    throw new InputError(`${name}: there is no sheet ${quote(asked)}. ${suggest(asked, names, "sheets")}`);
  }
  const filled = sheets.filter(({ data }) => data.length > 0);
  if (filled.length === 1) return filled[0];
  if (filled.length === 0) throw new InputError(`${name}: every sheet is empty`);
  const choices = listed(filled.map(({ sheet }) => quote(sheet)));
  throw new InputError(
    `${name}: it has the sheets ${choices}. Choose one with ${optionName("sheet", sidePath)}.`,
  );
}

/** A date is stored as a fraction of days, so it is rounded to the millisecond. */
function cellText(cell: unknown): string {
  if (!(cell instanceof Date)) return String(cell ?? "");
  const time = Math.round(cell.getTime());
  if (Number.isNaN(time)) return "";
  const sinceDayZero = time - DAY_ZERO * DAY_MS;
  if (sinceDayZero >= 0 && sinceDayZero < DAY_MS) return clockText(BigInt(sinceDayZero), 3);
  return time % DAY_MS === 0 ? dateText(time / DAY_MS) : timestampText(BigInt(time), 3);
}

function* asCsv(rows: unknown[][]): Generator<Uint8Array> {
  for (let first = 0; first < rows.length; first += ROWS_PER_WRITE) {
    const some = rows.slice(first, first + ROWS_PER_WRITE).map((row) => row.map(cellText));
    yield Buffer.from(`${Papa.unparse(some, { newline: "\n" })}\n`);
  }
}

export const sheetTask = task(
  "read-sheet",
  async ({ file, spareBytes }: { file: TableFile; spareBytes: number }, context): Promise<Copied> => {
    await checkSize(file, context);
    const { default: readWorkbook } = await import("read-excel-file/universal");
    const bytes = new Uint8Array(await readBytes(file, 0, file.size, context));
    // Numbers keep the digits that the file has.
    const sheets: Sheet[] = await readWorkbook(bytes.buffer, { trim: false, parseNumber: String }).catch(
      (error: unknown) => {
        throw damagedError(file.name, "the workbook is damaged", error);
      },
    );
    return copyStream(
      asCsv(chooseSheet(file, sheets).data),
      file,
      { spareBytes, enough: null },
      context.store,
    );
  },
);

export const workbook: Format = {
  ...(csv as Format),
  async open(file, runner, sources, purpose) {
    const [plain] = await runner.each(sheetTask, [{ file, spareBytes: purpose.spareBytes }]);
    const options = { ...file.options, encoding: "utf-8", delimiter: "," };
    return csv.open({ ...file, ...plain, options }, runner, sources, purpose);
  },
};
