/**
 * Several files as one table. A span is either a run of small files, which one worker opens and reads whole, or one span
 * of a larger file. So many small files cost about as much as one large file.
 */

import pLimit from "p-limit";
import { groupPositions, sum } from "../../shared/arrays.ts";
import { InputError } from "../../shared/errors.ts";
import { rangeBytesFor, readBytes, type Sources } from "../../shared/storage/ranged.ts";
import { held, heldStore, inlineRunner } from "../../shared/tasks/inline.ts";
import { task } from "../../shared/tasks/task.ts";
import { detect } from "../formats/detect.ts";
import {
  cellsIn,
  type Format,
  type FormatName,
  type Layout,
  MAX_BATCH_ROWS,
  NO_ORIGIN,
  type Opened,
  type Origin,
  type Part,
  type Purpose,
  type RowBatch,
  SAMPLE_BYTES,
  type TableFile,
} from "../formats/format.ts";
import { formatCalled, openFile } from "../formats/index.ts";
import {
  checkAgreement,
  columnsOf,
  type JoinedLayout,
  joinBatches,
  type PartBatch,
  placesIn,
} from "./joined-table.ts";

/** How many small files a worker fetches ahead, and the most in one span. Each takes a request in S3. */
const [READ_AHEAD, MAX_SPAN_FILES] = [16, 256];
/** A sample reads no more files than this. */
const MAX_SAMPLED_FILES = 1024;

/** What is needed to open any of the files. */
interface How extends Pick<TableFile, "options" | "sidePath"> {
  table: string;
  purpose: Purpose;
}

interface FilesLayout extends JoinedLayout {
  how: How;
}

/** One span of one file, with the layout of that file. */
export interface Piece {
  part: Part;
  layout: Layout;
  span: unknown;
}

type Span = { small: Part[] } | Piece;

async function openPart(
  part: Part,
  { table, purpose, ...how }: How,
  sources: Sources,
  warn?: (message: string) => void,
): Promise<Opened<Layout, unknown>> {
  const file = {
    rangeBytes: rangeBytesFor(part.size),
    ...part,
    ...how,
    name: `${table}, file ${JSON.stringify(part.name)}`,
  };
  const detected = await detect(file, sources);
  if (detected.format === "numpy")
    throw new InputError(`${file.name}: arrays cannot be joined. Save them as one, with numpy.concatenate.`);
  return openFile({ ...file, detected }, inlineRunner(sources.store, sources.files, warn), sources, purpose);
}

export const openPartTask = task("open-file", ({ part, how }: { part: Part; how: How }, context) =>
  openPart(part, how, context),
);

/** Yields a span's pieces, each with the sources that it can be read from. */
export async function* piecesOf(
  span: Span,
  layout: FilesLayout,
  sources: Sources,
): AsyncGenerator<Piece & { sources: Sources }> {
  if (!("small" in span)) return yield { ...span, sources };
  const own = { store: heldStore(sources.store), files: sources.files };
  const how = { ...layout.how, purpose: { ...layout.how.purpose, sample: false } };
  for (let start = 0; start < span.small.length; start += READ_AHEAD) {
    const some = span.small.slice(start, start + READ_AHEAD);
    const contents = await Promise.all(
      some.map((part) => readBytes({ ...part, rangeBytes: rangeBytesFor(part.size) }, 0, part.size, sources)),
    );
    for (const [i, part] of some.entries()) {
      const whole = {
        ...part,
        copies: [held(contents[i])],
        rangeBytes: Math.max(part.size, rangeBytesFor(part.size)),
      };
      const opened = await openPart(whole, how, own);
      checkAgreement(layout, opened.layout, part);
      for (const span of opened.spans) yield { part, layout: opened.layout, span, sources: own };
    }
  }
}

/** The first files, enough for a sample. */
function sampled(parts: readonly Part[]): Part[] {
  let size = 0;
  return parts.slice(0, MAX_SAMPLED_FILES).filter((part) => {
    size += part.size;
    return size - part.size < SAMPLE_BYTES;
  });
}

/** A batch's `starts` has the first row of each small file, up to the batch's end. */
async function* parse(
  span: Span,
  layout: FilesLayout,
  origin: Origin,
  wanted: readonly number[],
  sources: Sources,
): AsyncGenerator<RowBatch> {
  let batches: PartBatch[] = [];
  let [rowCount, spanRows, lastPart, above]: [number, number, Part | undefined, Origin] = [
    0,
    0,
    undefined,
    origin,
  ];
  const starts: number[] = [];
  const joined = (): RowBatch => ({ ...joinBatches(layout, batches), starts: [...starts] });
  for await (const { part, layout: own, ...piece } of piecesOf(span, layout, sources)) {
    if (part !== lastPart) above = { rows: origin.rows, lines: origin.lines + own.bodyLines };
    lastPart = part;
    // A file with no rows yields no piece.
    while ("small" in span && span.small[starts.length - 1]?.location !== part.location)
      starts.push(spanRows);
    const places = placesIn(own.header, layout.header);
    const columns = wanted.map((column) => places[column]).filter((place) => place >= 0);
    const format = await formatCalled(own.format as FormatName);
    for await (const batch of format.parse(piece.span, own, above, columns, piece.sources)) {
      const isFull = rowCount + batch.table.rowCount > MAX_BATCH_ROWS || !("small" in span);
      if (batches.length > 0 && (isFull || batch.table.about.notation !== batches[0].table.about.notation)) {
        yield joined();
        [batches, rowCount] = [[], 0];
      }
      batches.push({ ...batch, part });
      rowCount += batch.table.rowCount;
      spanRows += batch.table.rowCount;
      above = { rows: above.rows + batch.table.rowCount, lines: above.lines + batch.lineCount };
    }
  }
  if (batches.length > 0) yield joined();
}

export const joinedFiles: Format<FilesLayout, Span> = {
  async open(file, runner, sources, purpose) {
    const all = file.parts as Part[];
    const how = { table: file.name, options: file.options, sidePath: file.sidePath, purpose };
    const layout = await runner.once(async (): Promise<FilesLayout> => {
      const own = { ...sources, store: heldStore(sources.store) };
      const opened = await openPart(
        all[0],
        { ...how, purpose: { ...purpose, sample: true } },
        own,
        runner.warn,
      );
      const { format, header, lists, optional, notation, headerLine } = opened.layout;
      const first = { name: all[0].name, format };
      return {
        format: "files",
        file: file.name,
        header: columnsOf(header, all[0]),
        lists,
        optional,
        notation,
        headerLine,
        bodyLines: 0,
        first,
        how,
      };
    });

    const parts = purpose.sample ? sampled(all) : all;
    const large = parts.filter(
      ({ size }) => size > Math.min(file.rangeBytes, purpose.sample ? SAMPLE_BYTES : Infinity),
    );
    const found = await runner.each(
      openPartTask,
      large.map((part) => ({ part, how })),
    );
    const openedOf = new Map(large.map((part, i) => [part, found[i]]));
    const [spans, restarts]: [Span[], boolean[]] = [[], []];
    let [run, runBytes]: [Part[], number] = [[], Infinity];
    for (const part of parts) {
      const opened = openedOf.get(part);
      if (opened) {
        checkAgreement(layout, opened.layout, part);
        spans.push(
          ...opened.spans.map((span) => ({
            part: { ...part, copies: undefined },
            layout: opened.layout,
            span,
          })),
        );
        restarts.push(...opened.spans.map((_, i) => i === 0));
        runBytes = Infinity;
        continue;
      }
      if (runBytes >= file.rangeBytes || run.length === MAX_SPAN_FILES) {
        [run, runBytes] = [[], 0];
        spans.push({ small: run });
        restarts.push(true);
      }
      run.push(part);
      runBytes += part.size;
    }
    const read = sum(parts.map((part) => part.size / (openedOf.get(part)?.scale ?? 1)));
    return { layout, spans, restarts, scale: file.size / read };
  },

  parse,

  async fetch(span, layout, { rows, columns, starts }, sources) {
    if (!("small" in span)) return cellsIn(parse(span, layout, NO_ORIGIN, columns, sources), rows, columns);
    // `starts` knows the files of the span's first batch. Any files after those are read with the last of them.
    const groups = groupPositions(rows.length, starts.length, (i) =>
      starts.findLastIndex((start) => start <= rows[i]),
    );
    const limit = pLimit(READ_AHEAD);
    const found = groups.map((group, file) => {
      if (group.length === 0) return [];
      const small = span.small.slice(file, file + 1 < starts.length ? file + 1 : undefined);
      const own = group.map((i) => rows[i] - starts[file]);
      return limit(() => cellsIn(parse({ small }, layout, NO_ORIGIN, columns, sources), own, columns));
    });
    return (await Promise.all(found)).flat();
  },
};
