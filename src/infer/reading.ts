/** Chooses how to read a file where its sample shows a better way, and stops where the sample shows a misreading. */

import type { TableFile } from "../input/formats/format.ts";
import { formatNameOf } from "../input/formats/index.ts";
import { withoutPacking } from "../input/text/file-names.ts";
import type { FileOptions } from "../schema/file-options.ts";
import { indexes } from "../shared/arrays.ts";
import { InputError } from "../shared/errors.ts";
import type { Files } from "../shared/storage/files.ts";
import type { TaskRunner } from "../shared/tasks/task.ts";
import { quote } from "../shared/wording.ts";
import { isMissing, isNumeric, isUsable, numberIn, textOf } from "../table/cells.ts";
import { optionName } from "../table/errors.ts";
import { amountIn } from "../table/kinds.ts";
import { wordsIn } from "../table/words.ts";
import type { Column } from "./columns.ts";
import { type Sample, sampleOf } from "./sample.ts";

const JUDGED_LINES = 50;
const MIN_SENTENCE_WORDS = 4;

/** Whether the names that are numbers count up, as the default names of pandas do. */
function isCounting(names: readonly string[]): boolean {
  const numbers = names.filter((name) => isUsable(numberIn(name))).map(Number);
  return numbers.every((number, i) => Number.isInteger(number) && number === numbers[0] + i);
}

/** The options for a file of plain lines: numbers as `numpy.savetxt` writes them, or in a .txt file one sentence a line. */
function optionsForLines(lines: readonly string[], isTxt: boolean): FileOptions | undefined {
  const cells = lines.map((line) => line.trim().split(/ +/));
  const [header, second = []] = [cells[0].slice(Number(cells[0][0] === "#")), cells[1]];
  const isNumbers = (some: string[]): boolean =>
    some.every((cell) => isUsable(numberIn(cell)) || /^nan$/i.test(cell));
  if (second.length > 1 && header.length === second.length && cells.slice(1).every(isNumbers))
    return { delimiter: "whitespace", ...(isNumbers(header) && !isCounting(header) && { headerLine: 0 }) };
  const isTable = [",", "\t", ";", "|"].some(
    (mark) =>
      lines[0].includes(mark) &&
      lines.every((line) => line.split(mark).length >= lines[0].split(mark).length),
  );
  const isProse =
    isTxt &&
    !isTable &&
    !lines.some((line) => line.includes("\t")) &&
    wordsIn(lines[0]).length >= MIN_SENTENCE_WORDS;
  return isProse ? { format: "lines" } : undefined;
}

/** Samples a file. `options` are the user's, with any that the file turns out to need. */
export async function sampleWithOptions(
  file: TableFile,
  runner: TaskRunner,
  files: Files,
): Promise<{ sample: Sample; options: FileOptions }> {
  const { options = {} } = file;
  const isOpen =
    !file.parts &&
    formatNameOf(file) === "csv" &&
    (options.format ?? options.delimiter ?? options.headerLine ?? options.comment) === undefined;
  const isTxt = /\.txt$/i.test(withoutPacking(file.name));
  const sampleAs = (more?: FileOptions): Promise<Sample> =>
    sampleOf({ ...file, options: { ...options, ...more } }, runner, files);
  const first = isOpen && isTxt ? undefined : await sampleAs();
  if (first && !(isOpen && first.layout.header.length === 1)) return { sample: first, options };
  const { start } = await sampleAs({ format: "lines" });
  const more = optionsForLines(
    indexes(Math.min(JUDGED_LINES, start.rowCount)).map((row) => textOf(start.cellAt(row, 0))),
    isTxt,
  );
  return { sample: (!more && first) || (await sampleAs(more)), options: { ...options, ...more } };
}

/** Refuses a header of numbers unless the user gave the header's line, and a header of several lines. */
export function checkHeader(
  { layout: { file, header, headerLine }, head, start }: Sample,
  columns: readonly Column[],
  isTold: boolean,
): void {
  if (!headerLine) return;
  if (
    !isTold &&
    !isCounting(header) &&
    header.filter((name) => isUsable(numberIn(name))).length > 0.9 * header.length
  )
    throw new InputError(
      `${file}, ${head.place(-1)}: these look like numbers, and not like names. Set ${optionName("headerLine")} to 0 if there is no header, or to ${headerLine} if this is it.`,
    );
  const numeric = indexes(header.length).filter(
    (column) => columns[column].holds === "numbers" && columns[column].kind !== "boolean",
  );
  const named = numeric.filter(
    (column) =>
      !isMissing(start.cellAt(0, column)) &&
      !amountIn(textOf(start.cellAt(0, column)).trim(), undefined) &&
      !isNumeric(start.cellAt(0, column)),
  );
  if (named.length > 1 && named.length > numeric.length / 2)
    throw new InputError(
      `${file}, ${start.place(0)}: this looks like a second line of the header, with ${quote(textOf(start.cellAt(0, named[0])))} above a column of numbers. A header must be one line. Join its lines, or in pandas flatten the columns' names before saving.`,
    );
}

/** The decimal mark that some amount proves, as "1,234.50" does, if another amount needs it, as "1,234" does. */
export function provenMark(columns: readonly Column[]): FileOptions["decimal"] {
  const textsOf = (some: readonly Column[]): string[] =>
    some.flatMap(({ cells }) => cells.map((cell) => textOf(cell).trim()));
  const amounts = textsOf(columns.filter(({ kind }) => kind === "amount"));
  if (!amounts.some((text) => text.includes(","))) return undefined;
  const reads = (text: string, mark: "." | ","): boolean =>
    isUsable(numberIn(text, mark)) || isUsable(amountIn(text, mark)?.value ?? Number.NaN);
  const proves = (texts: string[], mark: "." | ","): boolean =>
    texts.some((text) => reads(text, mark) && !reads(text, mark === "." ? "," : "."));
  const all = textsOf(columns.filter(({ holds }) => holds === "numbers"));
  if (proves(amounts, ".") && !proves(all, ",")) return ".";
  return proves(amounts, ",") && !proves(all, ".") ? "," : undefined;
}

/** A warning if the last row looks like a sum of the others. */
export function totalsWarning({ last, layout }: Sample): string | undefined {
  const label = last
    ?.cellsOf(0, indexes(layout.header.length))
    .find((cell) => /^\s*(grand )?(totals?|sum)\s*:?$/i.test(cell));
  return (
    label &&
    `${layout.file}, ${last?.place(0)}: it says ${quote(label)}, and is read as a row like any other. If it adds up the rows above, remove it.`
  );
}
