/** The table of a job that has only an array: one column, `row`, which numbers the array's rows from 0. */

import { placeOf } from "../../table/errors.ts";
import { Table } from "../../table/table.ts";
import { openArray } from "../numpy/index.ts";
import type { Format, Layout } from "./format.ts";

const SAMPLED_ROWS = 256;

export const numberedRows: Format<Layout, { rowCount: number }> = {
  async open(file, runner, sources, { sample }) {
    const rowCount = await runner.once(async () => (await openArray(file, sources, "header")).rows);
    const layout: Layout = { format: "numpy", file: file.name, header: ["row"], lists: [], bodyLines: 0 };
    const read = sample ? Math.min(rowCount, SAMPLED_ROWS) : rowCount;
    return { layout, spans: [{ rowCount: read }], scale: rowCount / read };
  },

  async *parse({ rowCount }, layout) {
    yield { table: new Table(layout, rowCount, (row) => row, placeOf), lineCount: 0, starts: [] };
  },

  fetch: async (_span, _layout, { rows }) => rows.map((row) => [String(row)]),
};
