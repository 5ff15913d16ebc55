/** Cuts a file of text into spans of whole records, for CSV and JSON Lines. */
import { sum } from "../../shared/arrays.ts";
import { InputError } from "../../shared/errors.ts";
import {
  type FileBytes,
  narrowed,
  rangeBytesFor,
  rangesOf,
  readBytes,
  type Sources,
} from "../../shared/storage/ranged.ts";
import type { ByteRange } from "../../shared/storage/storage.ts";
import type { Ref } from "../../shared/storage/store.ts";
import { type Crew, task } from "../../shared/task.ts";
import { decodeText, linesBefore } from "../text.ts";
import { type Dialect, recordStarts, type Scan, scanRange } from "./boundaries.ts";
import type { Batch, Format, Layout, Opened, Origin } from "./format.ts";

/** The header, or the first record, must end within this many bytes. */
export const HEAD_BYTES = 2 ** 19;
/** A row may run this far past the end of its range. An unclosed quote would otherwise take in the whole file. */
export const LONGEST_ROW_BYTES = 2 ** 26;
/** A file up to this size is copied as it is read, so that the rest of the run does not need it to stay as it is. */
const LARGEST_COPIED_BYTES = 2 ** 28;
const SAMPLE_BYTES = 2 ** 23;

export interface TextLayout extends Layout, Dialect {
  /** The byte at which the rows start. */
  bodyStart: number;
}

export interface TextSpan {
  file: FileBytes;
  start: number;
  length: number;
  /** "cut" means in the middle of a row that is too long. */
  ends: "record" | "file" | "cut";
}

export interface Grammar {
  /** `head` is all of the file, or `HEAD_BYTES` of it. */
  readLayout(head: Uint8Array, file: string, size: number): TextLayout;
  /** `starts` has the offset in `text` of each row. */
  parseRows(text: string, layout: TextLayout, origin: Origin, endsFile: boolean): Omit<Batch, "lineCount">;
}

export function textFormat({ readLayout, parseRows }: Grammar): Format<TextLayout, TextSpan> {
  return {
    async open(file, crew, sources, sample) {
      const layout = await crew.once(async () =>
        readLayout(await readBytes(file, 0, HEAD_BYTES, sources), file.name, file.size),
      );
      if (sample && file.size > SAMPLE_BYTES) return sampleOf(file, layout, crew);
      return { layout, spans: await split(file, layout, crew), scale: 1 };
    },

    async *parse(span, layout, origin, _wanted, sources) {
      const text = await textOf(span, layout, origin.lines, sources);
      const { table, starts } = parseRows(text, layout, origin, span.ends === "file");
      if (span.ends === "cut") {
        const limit = `a row can be ${LONGEST_ROW_BYTES / 2 ** 20} MB at most`;
        throw new InputError(`${layout.file}, ${table.place(table.rowCount - 1)}: ${limit}`);
      }
      yield { table, starts, lineCount: linesBefore(text, text.length) };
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

/** The last span of the sample is left out, since its last row may be cut. */
async function sampleOf(
  file: FileBytes,
  layout: TextLayout,
  crew: Crew,
): Promise<Opened<TextLayout, TextSpan>> {
  const spans = await split(
    { ...file, size: SAMPLE_BYTES, rangeBytes: rangeBytesFor(SAMPLE_BYTES) },
    layout,
    crew,
  );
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
  async (request: ScanRequest, bench): Promise<Scan & { copy?: Ref<Uint8Array> }> => {
    const { file, range, bodyStart, keep } = request;
    const bytes = await readBytes(file, range.start, range.end, bench);
    const from = Math.max(range.start, bodyStart);
    const scan = scanRange(bytes.subarray(from - range.start), from, request);
    return keep ? { ...scan, copy: await bench.store.put(bytes) } : scan;
  },
);

/** About one span a range. */
async function split(file: FileBytes, layout: TextLayout, crew: Crew): Promise<TextSpan[]> {
  const { rangeBytes, size } = file;
  const { encoding, delimiter, newline, bodyStart } = layout;
  const keep = !file.copies && size <= LARGEST_COPIED_BYTES;
  const request = { encoding, delimiter, newline, bodyStart, keep };
  const scans = await crew.each(
    scanTask,
    rangesOf(file).map((range) => ({ ...request, range, file: narrowed(file, range.start, range.end) })),
  );
  const source = keep ? { ...file, copies: scans.map(({ copy }) => copy as Ref<Uint8Array>) } : file;
  return recordStarts(scans, bodyStart).map((start, piece, starts): TextSpan => {
    const next = starts[piece + 1] ?? size;
    const end = Math.min(next, start + rangeBytes + LONGEST_ROW_BYTES);
    const ends = end < next ? "cut" : next === size ? "file" : "record";
    return { file: narrowed(source, start, end), start, length: end - start, ends };
  });
}
