/** Opens a table of one file or of several, and reads it in this thread. read-table.ts has workers read it. */

import { indexes } from "../shared/arrays.ts";
import type { Sources } from "../shared/storage/ranged.ts";
import type { TaskRunner } from "../shared/tasks/task.ts";
import type { Format, Layout, Opened, Origin, Purpose, RowBatch, TableFile } from "./formats/format.ts";
import { formatCalled, openFile } from "./formats/index.ts";
import { joinedFiles } from "./many/joined-format.ts";

export const formatOf = async ({ format }: Layout): Promise<Format> =>
  format === "files" ? joinedFiles : formatCalled(format);

export type OpenTable = Opened<Layout, unknown>;

export async function openTable(
  file: TableFile,
  runner: TaskRunner,
  sources: Sources,
  purpose: Purpose,
): Promise<OpenTable> {
  const opened = await (file.parts
    ? joinedFiles.open(file, runner, sources, purpose)
    : openFile(file, runner, sources, purpose));
  const { decimal, emptyCells } = file.options ?? {};
  const layout = {
    notation: decimal,
    ...opened.layout,
    sidePath: file.sidePath,
    drops: emptyCells === "drop",
    ...(emptyCells === "keep" && { keeps: true }),
  };
  return { ...opened, layout };
}

export const originAfter = ({ rows, lines }: Origin, rowCount: number, lineCount: number): Origin => ({
  rows: rows + rowCount,
  lines: lines + lineCount,
});

/** Yields all the rows in order, a batch at a time, with every column. */
export async function* batchesOf(
  { layout, spans, restarts }: OpenTable,
  sources: Sources,
): AsyncGenerator<RowBatch> {
  const format = await formatOf(layout);
  const start = { rows: 0, lines: layout.bodyLines };
  let origin = start;
  for (const [i, span] of spans.entries()) {
    if (restarts?.[i]) origin = start;
    for await (const batch of format.parse(span, layout, origin, indexes(layout.header.length), sources)) {
      yield batch;
      origin = originAfter(origin, batch.table.rowCount, batch.lineCount);
    }
  }
}
