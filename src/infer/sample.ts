/** Some of a table's rows, from which to choose its features. */

import { indexes, sum } from "../shared/arrays.ts";
import { hashOf, spreadRows } from "../shared/random.ts";
import { type Cell, isBlank, isList, listIn, numberIn, textOf } from "../table/cells.ts";
import type { ChunkReader } from "../table/chunks.ts";

const ROWS_PER_CHUNK = 2000;
const NUMBERS_PER_CHUNK = 2 ** 17;

/** A sampled cell: text, a list of numbers, or a marker for any other list. */
export type Sampled = string | number[] | { items: true };

export interface SampleChunk {
  rows: Sampled[][];
  /** For each column that could hold ids, the hashes of all its cells. */
  hashes: (Float64Array | null)[];
}

/** Whether a name is like "id", "zip_code" or "userId". */
export const isIdName = (name: string): boolean =>
  /(^|[\s_.-])(id|uid|uuid|guid|key|code|zip|index|idx)$/i.test(name) || /[a-z](Id|ID)$/.test(name);

function sampled(cell: Cell): Sampled {
  const list = listIn(cell);
  const numbers = list && Array.from(list, (item) => numberIn(item));
  if (numbers?.every(Number.isFinite)) return numbers;
  return isList(cell) ? { items: true } : textOf(cell);
}

export const sampleReader: ChunkReader<null, SampleChunk> = {
  name: "sample",
  async read({ about, header, rowCount, cellAt }) {
    const columns = indexes(about.named ?? header.length);
    const width = rowCount === 0 ? 1 : sum(columns.map((column) => listIn(cellAt(0, column))?.length ?? 1));
    const rows = spreadRows(rowCount, Math.min(ROWS_PER_CHUNK, Math.ceil(NUMBERS_PER_CHUNK / width)));
    return {
      rows: rows.map((row) => columns.map((column) => sampled(cellAt(row, column)))),
      hashes: columns.map((column) => {
        if (column > 1 && !isIdName(header[column])) return null;
        const cells = indexes(rowCount).map((row) => cellAt(row, column));
        return cells.some((cell) => isList(cell) || isBlank(cell))
          ? null
          : Float64Array.from(cells, (cell) => hashOf(textOf(cell)));
      }),
    };
  },
};
