/** Has the workers fetch the picks' rows, and make the lines of selection.csv. */

import { columnsToShow, type ShownColumns, type TableIndex } from "../../input/read-table.ts";
import { concat, indexes, valuesAt } from "../../shared/arrays.ts";
import { getAll, type Ref, readInOrder } from "../../shared/storage/store.ts";
import { type DataSizes, type Wave, wave } from "../../shared/tasks/cost.ts";
import type { TaskRunner } from "../../shared/tasks/task.ts";
import { chunkOf, fileRowOf } from "../../table/chunks.ts";
import { type ShownCells, sortPicksTask, writePicksTask } from "../../worker/selection-rows.ts";
import type { Point } from "./overview/overview.ts";

/** A block has at most this many rows, and about this many bytes of the input file, unless that makes too many blocks. */
const [BLOCK_ROWS, BLOCK_BYTES, MAX_BLOCKS] = [2 ** 16, 2 ** 23, 256];

interface Request {
  table: TableIndex;
  shown: ShownColumns;
  /** The bytes of an average row of the input. */
  rowBytes: number;
  /** The picks, and then any other rows whose ids or points are wanted. */
  rows: Uint32Array;
  /** The columns of selection.csv that follow the rank. Each has a number for each pick. */
  figures: number[][];
  /** The two columns of a scatter plot, or none. */
  axes: string[];
  /** What the report shows: some places in `rows`, in ascending order, and some of the shown columns. */
  forReport: { places: number[]; texts: number[]; numbers: number[] };
}

export interface PickedRows {
  header: readonly string[];
  lines: Ref<Uint8Array>[];
  ids: string[];
  /** The same ids, as workers can read them. */
  storedIds: Ref<string[]>[];
  points: Point[];
  forReport: ShownCells;
}

function blocksFor(count: number, rowBytes: number): { blockRows: number; blockCount: number } {
  const blockRows = Math.ceil(Math.max(count / MAX_BLOCKS, Math.min(BLOCK_ROWS, BLOCK_BYTES / rowBytes)));
  return { blockRows, blockCount: Math.ceil(count / blockRows) };
}

/** The cost of `pickedRows`. */
export function selectionWaves(
  { rowCount, tableBytes, chunks }: Pick<DataSizes, "rowCount" | "tableBytes" | "chunks">,
  picks: number,
): Wave[] {
  const { blockCount } = blocksFor(Math.max(1, picks), tableBytes / rowCount);
  const [stored, bytes] = [Number(blockCount > 1), (tableBytes * picks) / rowCount];
  return [
    wave(sortPicksTask, chunks, { gets: 3, puts: stored, bytes: 2 * tableBytes }),
    wave(writePicksTask, blockCount, { gets: stored * chunks, puts: stored * 3, bytes: 2 * bytes }),
  ];
}

/** For each span, the positions of its rows. */
function positionsBySpan(rows: Uint32Array, spans: TableIndex["spans"]): Uint32Array[] {
  const spanOf = rows.map((row) => chunkOf(spans, row));
  const counts = new Uint32Array(spans.length);
  for (const span of spanOf) counts[span]++;
  const positions = Array.from(counts, (count) => new Uint32Array(count));
  for (let i = rows.length - 1; i >= 0; i--) positions[spanOf[i]][--counts[spanOf[i]]] = i;
  return positions;
}

export async function pickedRows(
  { table: { layout, dropped, spans }, shown, rowBytes, rows: kept, figures, axes, forReport }: Request,
  runner: TaskRunner,
): Promise<PickedRows> {
  const { columns, head, idPlace } = columnsToShow(layout, shown);
  const rows = kept.map((row) => fileRowOf(dropped, row));
  const { blockRows, blockCount } = blocksFor(rows.length, rowBytes);
  const sorted = await runner.each(
    sortPicksTask,
    positionsBySpan(rows, spans).flatMap((places, i) => {
      const { span, starts, firstRow } = spans[i];
      const own = valuesAt(rows, places).map((row) => row - firstRow);
      return own.length > 0
        ? { layout, span, starts, columns, rows: own, places, blockRows, blockCount }
        : [];
    }),
  );
  const blocks = await runner.each(
    writePicksTask,
    indexes(blockCount).map((block) => {
      const [start, end] = [block * blockRows, (block + 1) * blockRows];
      return {
        sections: sorted.map((sections) => sections[block]),
        firstRank: start + 1,
        figures: figures.map((values) => new Float64Array(values.slice(start, end))),
        ids: idPlace ?? rows.slice(start, end),
        axes: axes.map((name) => head.indexOf(name)),
        notation: head.about.notation,
        shown: {
          ...forReport,
          places: forReport.places.flatMap((at) => (at >= start && at < end ? at - start : [])),
        },
      };
    }),
  );

  const storedIds = blocks.map(({ ids }) => ids);
  // Lists that grow as they are filled would leave several times their size as garbage.
  const [ids, points] = [new Array<string>(rows.length), new Array<Point>(axes.length > 0 ? rows.length : 0)];
  let [idCount, pointCount] = [0, 0];
  for await (const some of readInOrder(runner.store, storedIds)) for (const id of some) ids[idCount++] = id;
  for await (const some of readInOrder(
    runner.store,
    blocks.map(({ points }) => points),
  ))
    for (let at = 0; at < some.length; at += 2) points[pointCount++] = [some[at], some[at + 1]];
  const cells = await getAll(
    runner.store,
    blocks.map(({ shown }) => shown),
  );
  return {
    header: head.header,
    lines: blocks.map(({ lines }) => lines),
    ids,
    storedIds,
    points,
    forReport: {
      texts: cells.flatMap(({ texts }) => texts),
      numbers: concat(
        Float64Array,
        cells.map(({ numbers }) => numbers),
      ),
    },
  };
}
