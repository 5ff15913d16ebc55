/** Cuts a file of text into spans of whole records, for CSV and JSON Lines. */

import { sum } from "../../shared/arrays.ts";
import { InputError } from "../../shared/errors.ts";
import { isInMemory } from "../../shared/storage/location.ts";
import {
  type FileBytes,
  narrowFile,
  rangeBytesFor,
  rangesOf,
  readBytes,
  type Sources,
} from "../../shared/storage/ranged.ts";
import type { ByteRange } from "../../shared/storage/storage.ts";
import type { Ref } from "../../shared/storage/store.ts";
import { type TaskRunner, task } from "../../shared/tasks/task.ts";
import { encodingRemedy } from "../../table/errors.ts";
import { hasUnknownBytes } from "../../table/unknown-bytes.ts";
import { decodeText, type Encoding, encodingOf, linesBefore } from "../text/decode.ts";
import { HEAD_BYTES, MAX_ROW_BYTES } from "../text/limits.ts";
import { type Dialect, recordStarts, type Scan, scanRange } from "./boundaries.ts";
import {
  type Format,
  type Layout,
  type Opened,
  type Origin,
  type Purpose,
  type RowBatch,
  SAMPLE_BYTES,
  type TableFile,
} from "./format.ts";
import { needsRewriting, rewriteTask } from "./rewrite.ts";

/** A file up to this size is copied to the store as it is read, so that later changes to it cannot affect the run. */
const MAX_COPIED_BYTES = 2 ** 28;

export interface TextLayout extends Layout, Dialect {
  /** The byte at which the rows start. */
  bodyStart: number;
  /** The advice to give if some bytes are not in the file's encoding. */
  remedy: string;
  /** Whether such bytes are kept, and refused only in a cell whose meaning the job needs. */
  keepsBytes?: boolean;
}

/** The start of a file. `text` follows any byte-order mark. */
export interface Head extends Pick<TextLayout, "file" | "encoding" | "remedy" | "keepsBytes"> {
  text: string;
  markBytes: number;
  /** Whether the file is longer than `text`. */
  cutShort: boolean;
  /** Whether its line numbers are those of the user's file. They are not for a JSON array, or for data in memory. */
  hasLines: boolean;
}

export interface TextSpan {
  file: FileBytes;
  start: number;
  length: number;
  /** Where the span ends. "cut" means in the middle of a row that is too long. */
  ends: "record" | "file" | "cut";
}

export interface Grammar<FileLayout extends TextLayout> {
  /** Whether a file that starts with a bracket is an array of records. */
  json?: boolean;
  readLayout(head: Head, file: TableFile, purpose: Purpose, warn: TaskRunner["warn"]): FileLayout;
  /** `starts` has the offset in `text` of each row. */
  parseRows(text: string, layout: FileLayout, origin: Origin, endsFile: boolean): Omit<RowBatch, "lineCount">;
}

function headIn(
  bytes: Uint8Array,
  { name: file, size, options, sidePath }: TableFile,
  { hasLines, mayKeepBytes }: { hasLines: boolean; mayKeepBytes: boolean },
): Head {
  const { encoding, markBytes } = encodingOf(bytes, file, options?.encoding);
  const remedy = encodingRemedy(sidePath);
  const cutShort = size > HEAD_BYTES;
  const keepsBytes = mayKeepBytes && encoding === "utf-8";
  const text = decodeText(bytes.subarray(markBytes), { file, encoding, remedy, keepsBytes }, { cutShort });
  return { file, encoding: encoding as Encoding, remedy, keepsBytes, text, markBytes, cutShort, hasLines };
}

export function textFormat<FileLayout extends TextLayout>({
  json = false,
  readLayout,
  parseRows,
}: Grammar<FileLayout>): Format<FileLayout, TextSpan> {
  return {
    async open(given, runner, sources, purpose) {
      // In some code pages a backslash can be the second byte of a character, so JSON cannot be parsed without knowing it.
      const mayKeepBytes = !json && !given.options?.encoding;
      const layoutOf = (file: TableFile, hasLines: boolean): Promise<FileLayout | null> =>
        runner.once(async () => {
          const bytes = await readBytes(file, 0, HEAD_BYTES, sources);
          if (file === given && needsRewriting(bytes, file, json)) return null;
          return readLayout(headIn(bytes, file, { hasLines, mayKeepBytes }), file, purpose, runner.warn);
        });
      let file = given;
      let layout = await layoutOf(file, !isInMemory(file.location));
      if (!layout) {
        const { sample, spareBytes } = purpose;
        const [plain] = await runner.each(rewriteTask, [
          { file, json, spareBytes, enough: sample ? SAMPLE_BYTES + 1 : null },
        ]);
        file = { ...given, ...plain.bytes, options: { ...given.options, encoding: "utf-8" } };
        layout = (await layoutOf(file, plain.hasLines)) as FileLayout;
      }
      if (purpose.sample && file.size > SAMPLE_BYTES) return sampleOf(file, layout, runner);
      return { layout, spans: await split(file, layout, runner), scale: 1 };
    },

    async *parse(span, layout, origin, _wanted, sources) {
      const text = await textOf(span, layout, origin.lines, sources);
      const { table, starts } = parseRows(text, layout, origin, span.ends === "file");
      if (span.ends === "cut") {
        const limit = `a row can be ${MAX_ROW_BYTES / 2 ** 20} MB at most`;
        throw new InputError(`${layout.file}, ${table.place(table.rowCount - 1)}: ${limit}`);
      }
      const isUndecoded = Boolean(layout.keepsBytes) && hasUnknownBytes(text);
      yield { table, starts, lineCount: linesBefore(text, text.length), isUndecoded };
    },

    async fetch(span, layout, { rows, columns, starts }, sources) {
      const text = await textOf(span, layout, 0, sources);
      const chosen = rows.map((row) => text.slice(starts[row], starts[row + 1])).join("");
      const { table } = parseRows(chosen, layout, { rows: 0, lines: 0 }, false);
      return rows.map((_, row) => table.cellsOf(row, columns));
    },
  };
}

async function textOf(
  span: TextSpan,
  layout: TextLayout,
  linesAbove: number,
  sources: Sources,
): Promise<string> {
  const bytes = await readBytes(span.file, span.start, span.start + span.length, sources);
  return decodeText(bytes, layout, { linesAbove, cutShort: span.ends === "cut" });
}

/** Opens only the start of a large file. The last span is left out, because its last row may be cut. */
async function sampleOf<FileLayout extends TextLayout>(
  file: FileBytes,
  layout: FileLayout,
  runner: TaskRunner,
): Promise<Opened<FileLayout, TextSpan>> {
  // Copies have been cut into ranges already.
  const rangeBytes = file.copies ? file.rangeBytes : rangeBytesFor(SAMPLE_BYTES);
  const spans = await split({ ...file, size: SAMPLE_BYTES, rangeBytes }, layout, runner);
  if (spans.length > 1) spans.pop();
  return { layout, spans, scale: (file.size - layout.bodyStart) / sum(spans.map(({ length }) => length)) };
}

interface ScanRequest extends Dialect {
  file: FileBytes;
  range: ByteRange;
  bodyStart: number;
  keep: boolean;
}

export const scanTask = task(
  "scan",
  async (request: ScanRequest, context): Promise<Scan & { copy?: Ref<Uint8Array> }> => {
    const { file, range, bodyStart, keep } = request;
    const bytes = await readBytes(file, range.start, range.end, context);
    const from = Math.max(range.start, bodyStart);
    const scan = scanRange(bytes.subarray(from - range.start), from, request);
    return keep ? { ...scan, copy: await context.store.put(bytes) } : scan;
  },
);

/** Cuts the file into spans of whole records, about one for each range of bytes. */
async function split(file: FileBytes, layout: TextLayout, runner: TaskRunner): Promise<TextSpan[]> {
  const { rangeBytes, size } = file;
  const { encoding, delimiter, bodyStart } = layout;
  const keep = !file.copies && size <= MAX_COPIED_BYTES;
  const request = { encoding, delimiter, bodyStart, keep };
  const scans = await runner.each(
    scanTask,
    rangesOf(file).map((range) => ({ ...request, range, file: narrowFile(file, range.start, range.end) })),
  );
  const source = keep ? { ...file, copies: scans.map(({ copy }) => copy as Ref<Uint8Array>) } : file;
  return recordStarts(scans, bodyStart).map((start, chunk, starts): TextSpan => {
    const next = starts[chunk + 1] ?? size;
    const end = Math.min(next, start + rangeBytes + MAX_ROW_BYTES);
    const ends = end < next ? "cut" : next === size ? "file" : "record";
    return { file: narrowFile(source, start, end), start, length: end - start, ends };
  });
}
