/** The driver's side of reading a table. It sees the header and a few numbers a row, and workers see the rest. */
import { binned } from "../shared/arrays.ts";
import { type Located, type PieceReader, pieceOf, type ReadTable, type Unique } from "../shared/inputs.ts";
import type { Files } from "../shared/storage/files.ts";
import { getAll, type Ref, type Store } from "../shared/storage/store.ts";
import type { Crew } from "../shared/task.ts";
import { recordStarts } from "./boundaries.ts";
import { HEAD_BYTES, headOf, type Layout, type Origin, readLayout } from "./csv.ts";
import { type RangedFile, rangesOf } from "./input-file.ts";
import {
  fetchTask,
  LONGEST_ROW_BYTES,
  locateTask,
  type ParsedPiece,
  parseTask,
  type Span,
  scanTask,
} from "./piece-tasks.ts";
import { checkUnique } from "./unique.ts";

/** Enough to find any row again. Plain data. */
export interface TableIndex {
  layout: Layout;
  pieces: { firstRow: number; span: Span; starts: Ref<Uint32Array> }[];
}

export interface Reading<Spec, Content> {
  reader: PieceReader<Spec, Content>;
  spec: Spec;
  unique?: Unique;
  /** `file` is only the start of the real one, so its last row may be cut. */
  isSample?: boolean;
}

export async function readTable<Spec, Content>(
  file: RangedFile,
  { reader, spec, unique, isSample = false }: Reading<Spec, Content>,
  crew: Crew,
  files: Files,
): Promise<ReadTable<Content> & { index: TableIndex }> {
  const layout = await crew.once(async ({ store }) =>
    readLayout(await readHead(file, store, files), file.name, file.size),
  );
  const spans = await split(file, layout, crew);
  if (isSample && spans.length > 1) spans.pop();

  const request = { layout, reader: reader.name, spec, unique };
  const top: Origin = { rows: 0, lines: layout.bodyLines };
  const parsed = await crew.each(
    parseTask,
    spans.map((span, piece) => ({ ...request, span, ...(piece === 0 && { origin: top }) })),
  );
  let origin = top;
  const pieces: (ParsedPiece & { span: Span; origin: Origin; firstRow: number })[] = [];
  for (const [piece, span] of spans.entries()) {
    // Asked again with its origin, a piece that has a mistake throws the error that says where.
    const found = parsed[piece] ?? (await crew.each(parseTask, [{ ...request, span, origin }]))[0];
    if (!found) throw new TypeError("a piece with an origin gave neither rows nor an error");
    if (found.rowCount > 0) pieces.push({ ...found, span, origin, firstRow: origin.rows });
    origin = { rows: origin.rows + found.rowCount, lines: origin.lines + found.lineCount };
  }

  const table = {
    head: headOf(layout),
    rowCount: origin.rows,
    pieces: pieces.map(({ firstRow, rowCount, content }) => ({
      firstRow,
      rowCount,
      content: content as Content,
    })),
    index: { layout, pieces: pieces.map(({ firstRow, span, starts }) => ({ firstRow, span, starts })) },
    async locate(row: number, crew: Crew): Promise<Located> {
      const { span, origin, firstRow } = pieces[pieceOf(pieces, row)];
      return (await crew.each(locateTask, [{ layout, span, origin, row: row - firstRow }]))[0];
    },
  };
  const hashes = pieces.map((piece) => piece.hashes);
  if (unique) await crew.once((crew) => checkUnique(table, unique, hashes, crew));
  return table;
}

async function readHead(file: RangedFile, store: Store, files: Files): Promise<Uint8Array> {
  const { copies, rangeBytes, size, version, location } = file;
  if (copies) return Buffer.concat(await getAll(store, copies.slice(0, Math.ceil(HEAD_BYTES / rangeBytes))));
  return files.at(location).read(location, { start: 0, end: Math.min(size, HEAD_BYTES), version });
}

/** Cuts the rows into pieces of about one range each. */
async function split(file: RangedFile, layout: Layout, crew: Crew): Promise<Span[]> {
  const { location, copies, rangeBytes, size } = file;
  const { encoding, delimiter, newline, bodyStart } = layout;
  const scans = await crew.each(
    scanTask,
    rangesOf(file).map((range, i) => ({
      encoding,
      delimiter,
      newline,
      location,
      range,
      copy: copies?.[i],
      bodyStart,
    })),
  );
  return recordStarts(scans, bodyStart).map((start, piece, starts): Span => {
    const next = starts[piece + 1] ?? size;
    const end = Math.min(next, start + rangeBytes + LONGEST_ROW_BYTES);
    const first = Math.floor(start / rangeBytes);
    return {
      ranges: scans.slice(first, Math.ceil(end / rangeBytes)).map(({ copy }) => copy),
      skip: start - first * rangeBytes,
      length: end - start,
      ends: end < next ? "cut" : next === size ? "file" : "record",
    };
  });
}

/** The cells of distinct rows, in the order asked. */
export async function fetchRows(
  { layout, pieces }: TableIndex,
  rows: ArrayLike<number>,
  crew: Crew,
): Promise<(readonly string[])[]> {
  const wanted = binned(rows.length, pieces.length, (i) => pieceOf(pieces, rows[i]))
    .map((places, piece) => ({ ...pieces[piece], places: places.sort((a, b) => rows[a] - rows[b]) }))
    .filter(({ places }) => places.length > 0);
  const found = await crew.each(
    fetchTask,
    wanted.map(({ span, starts, firstRow, places }) => ({
      layout,
      span,
      starts,
      rows: places.map((place) => rows[place] - firstRow),
    })),
  );
  const cells = new Array<readonly string[]>(rows.length);
  wanted.forEach(({ places }, request) => {
    for (const [i, place] of places.entries()) cells[place] = found[request][i];
  });
  return cells;
}

/** Fetches the rows once each, and answers for any of them. */
export async function lookUpRows(
  index: TableIndex,
  idColumn: string | undefined,
  rows: Iterable<number>,
  crew: Crew,
): Promise<{ cellsOf(row: number): readonly string[]; idOf(row: number): string }> {
  const distinct = [...new Set(rows)];
  const found = new Map((await fetchRows(index, distinct, crew)).map((cells, i) => [distinct[i], cells]));
  const cellsOf = (row: number): readonly string[] => found.get(row) as readonly string[];
  const column = idColumn === undefined ? undefined : headOf(index.layout).indexOf(idColumn);
  return { cellsOf, idOf: (row) => (column === undefined ? String(row) : cellsOf(row)[column]) };
}
