/** Plain text with one row on each line, and no header. Its one column is called `text`. */

import { placeOf } from "../../table/errors.ts";
import { Table } from "../../table/table.ts";
import { linesBefore } from "../text/decode.ts";
import { type TextLayout, textFormat } from "./text-spans.ts";

export const plainLines = textFormat<TextLayout>({
  readLayout: ({ file, encoding, remedy, markBytes }) => ({
    format: "lines",
    ...{ file, encoding, remedy },
    header: ["text"],
    lists: [],
    delimiter: "",
    bodyStart: markBytes,
    bodyLines: 0,
  }),

  parseRows(text, layout, origin) {
    const lines = [...text.matchAll(/[^\r\n]+/g)].filter(([line]) => line.trim() !== "");
    const starts = lines.map(({ index }) => index);
    const place = (row: number): string =>
      row < 0 ? placeOf(row) : placeOf(origin.rows + row, origin.lines + linesBefore(text, starts[row]) + 1);
    return { table: new Table(layout, lines.length, (row) => lines[row][0], place), starts };
  },
});
