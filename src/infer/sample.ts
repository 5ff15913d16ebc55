/** Some of a table's rows, from which to choose its features. They are the same rows whatever the file's format. */

import type { TableFile } from "../input/formats/format.ts";
import { headOf, type Layout } from "../input/formats/format.ts";
import { batchesOf, openTable } from "../input/open-table.ts";
import { noRowsError } from "../input/read-table.ts";
import { indexes, sum } from "../shared/arrays.ts";
import { spreadRows } from "../shared/random.ts";
import type { Files } from "../shared/storage/files.ts";
import type { TaskRunner } from "../shared/tasks/task.ts";
import { type Cell, isBlank, isList, textOf } from "../table/cells.ts";
import { chunkOf } from "../table/chunks.ts";
import { Table } from "../table/table.ts";
import { listIn } from "../table/vector-cells.ts";

/** The sample is drawn from the first rows that have this many numbers. The start that is read of any format holds them. */
const WINDOW_NUMBERS = 2 ** 18;
const [MAX_ROWS, MAX_NUMBERS, MIN_ROWS] = [4000, 2 ** 17, 100];

export interface Sample {
  layout: Layout;
  /** The file's name and header, with no rows. */
  head: Table;
  /** The sampled rows. */
  rows: Table;
  /** The first rows that were read. */
  start: Table;
  /** The table's last row, if all of the table was read. */
  last?: Table;
  /** About how many rows the whole table has. */
  rowCount: number;
  /** Whether the sample is drawn from all of the table. */
  isSpread: boolean;
  /** Whether a column has a different text in each row that was read. */
  isUnique(column: number): boolean;
}

export async function sampleOf(file: TableFile, runner: TaskRunner, files: Files): Promise<Sample> {
  const sources = { store: runner.store, files };
  const opened = await openTable(file, runner, sources, {
    names: [],
    sample: true,
    spareBytes: Number.MAX_VALUE,
  });
  const { layout, scale } = opened;
  const batches: { table: Table; firstRow: number }[] = [];
  let read = 0;
  for await (const { table } of batchesOf(opened, sources)) {
    if (table.rowCount > 0) batches.push({ table, firstRow: read });
    read += table.rowCount;
  }
  if (read === 0) throw noRowsError(file.name);

  const tableOf = (rows: number[]): Table => {
    const places = rows.map((row) => batches[chunkOf(batches, row)]);
    const cellAt = (i: number, column: number): Cell =>
      places[i].table.cellAt(rows[i] - places[i].firstRow, column);
    const place = (i: number): string =>
      i < 0 ? batches[0].table.place(i) : places[i].table.place(rows[i] - places[i].firstRow);
    return new Table(layout, rows.length, cellAt, place);
  };
  const [{ table: start }] = batches;
  const width = sum(
    indexes(layout.header.length).map((column) => listIn(start.cellAt(0, column))?.length || 1),
  );
  const window = Math.min(read, Math.max(MIN_ROWS, Math.ceil(WINDOW_NUMBERS / width)));
  return {
    layout,
    head: headOf(layout),
    rows: tableOf(spreadRows(window, Math.min(MAX_ROWS, Math.max(MIN_ROWS, Math.ceil(MAX_NUMBERS / width))))),
    start,
    last: scale === 1 ? tableOf([read - 1]) : undefined,
    rowCount: read * scale,
    isSpread: scale === 1 && window === read,
    isUnique(column) {
      const seen = new Set<string>();
      for (const { table } of batches)
        for (let row = 0; row < table.rowCount; row++) {
          const cell = table.cellAt(row, column);
          if (isList(cell) || isBlank(cell) || seen.size === seen.add(textOf(cell)).size) return false;
        }
      return true;
    },
  };
}
