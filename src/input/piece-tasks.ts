/** What workers do with a table: scan a range of its bytes, parse a piece, and fetch rows from one. */
import { InputError } from "../shared/errors.ts";
import type { Located, PieceReader, Unique } from "../shared/inputs.ts";
import { SIDE_TABLE_READERS } from "../shared/objectives/index.ts";
import { hashOf } from "../shared/random.ts";
import type { ByteRange } from "../shared/storage/storage.ts";
import { getAll, type Ref, type Store } from "../shared/storage/store.ts";
import type { Table } from "../shared/table.ts";
import { type Task, task } from "../shared/task.ts";
import { type Scan, scanRange } from "./boundaries.ts";
import { type Dialect, type Layout, type Origin, parseRows, parseSome } from "./csv.ts";
import { mainTable } from "./main-table.ts";
import { decodeText, linesBefore } from "./text.ts";
import { comparable } from "./unique.ts";

/** A row may run this far past the end of its range. An unclosed quote would otherwise take in the whole file. */
export const LONGEST_ROW_BYTES = 2 ** 26;

const READERS: PieceReader[] = [mainTable, ...SIDE_TABLE_READERS];

/** Whole records: `length` bytes of some ranges, after the first `skip`. */
export interface Span {
  ranges: Ref<Uint8Array>[];
  skip: number;
  length: number;
  /** "cut" means in the middle of a row that is too long. */
  ends: "record" | "file" | "cut";
}

interface ScanRequest extends Dialect {
  location: string;
  range: ByteRange;
  copy?: Ref<Uint8Array>;
  bodyStart: number;
}

/** It also keeps a copy of the range, so that the rest of the run does not depend on the file staying as it is. */
export const scanTask = task(
  "scan",
  async (request: ScanRequest, { store, files }): Promise<Scan & { copy: Ref<Uint8Array> }> => {
    const { location, range, copy, bodyStart } = request;
    const bytes = await (copy ? store.get(copy) : files.at(location).read(location, range));
    const from = Math.max(range.start, bodyStart);
    return {
      ...scanRange(bytes.subarray(from - range.start), from, request),
      copy: copy ?? (await store.put(bytes)),
    };
  },
);

export interface ParseRequest {
  layout: Layout;
  span: Span;
  reader: string;
  spec: unknown;
  unique?: Unique;
  /** Not known until the pieces above have been parsed. */
  origin?: Origin;
}

export interface ParsedPiece {
  rowCount: number;
  lineCount: number;
  content: unknown;
  starts: Ref<Uint32Array>;
  /** Of the unique column's values. */
  hashes: Ref<Float64Array>;
}

/** Without an origin it could not say where a mistake is, so it returns null and is asked again with one. */
export const parseTask = task(
  "parse",
  async (request: ParseRequest, { store }): Promise<ParsedPiece | null> => {
    const { layout, span, unique, origin } = request;
    try {
      const { text, table, starts } = await parseSpan(span, layout, origin ?? { rows: 0, lines: 0 }, store);
      const hashes = new Float64Array(
        unique ? table.text(unique.column).map((cell) => hashOf(comparable(cell, unique))) : [],
      );
      const reader = READERS.find(({ name }) => name === request.reader) as PieceReader<unknown>;
      const content = await reader.read(table, request.spec, store);
      const refs = await store.putSections<unknown>([new Uint32Array(starts), hashes]);
      return {
        rowCount: table.rowCount,
        lineCount: linesBefore(text, text.length),
        content,
        starts: refs[0] as Ref<Uint32Array>,
        hashes: refs[1] as Ref<Float64Array>,
      };
    } catch (error) {
      if (error instanceof InputError && !origin) return null;
      throw error;
    }
  },
);

export const locateTask = task(
  "locate",
  async (input: { layout: Layout; span: Span; origin: Origin; row: number }, { store }): Promise<Located> => {
    const { table } = await parseSpan(input.span, input.layout, input.origin, store);
    return { place: table.place(input.row), cells: table.rows[input.row] };
  },
);

/** The cells of some rows, counted within the piece and ascending. */
export const fetchTask = task(
  "fetch-rows",
  async (
    input: { layout: Layout; span: Span; starts: Ref<Uint32Array>; rows: number[] },
    { store },
  ): Promise<(readonly string[])[]> => {
    const { layout, span, rows } = input;
    const text = await textOf(span, layout, 0, store);
    return parseSome(text, layout, await store.get(input.starts), rows);
  },
);

async function textOf(span: Span, layout: Layout, linesAbove: number, store: Store): Promise<string> {
  const bytes = Buffer.concat(await getAll(store, span.ranges)).subarray(span.skip, span.skip + span.length);
  return decodeText(bytes, layout, { linesAbove, cutShort: span.ends === "cut" });
}

async function parseSpan(
  span: Span,
  layout: Layout,
  origin: Origin,
  store: Store,
): Promise<{ text: string; table: Table; starts: number[] }> {
  const text = await textOf(span, layout, origin.lines, store);
  const { table, starts } = parseRows(text, layout, origin, span.ends === "file");
  if (span.ends !== "cut") return { text, table, starts };
  const limit = `a row can be ${LONGEST_ROW_BYTES / 2 ** 20} MB at most`;
  throw new InputError(`${layout.file}, ${table.place(table.rowCount - 1)}: ${limit}`);
}

export const INPUT_TASKS: Task[] = [scanTask, parseTask, locateTask, fetchTask];
