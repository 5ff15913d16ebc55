/**
 * Makes the lines of selection.csv, so that the driver never holds the picks' cells. The picks lie all through the table
 * and are written in pick order. So each span first sorts its picks into blocks of that order, and each block then joins
 * its own.
 */

import { type FetchRequest, fetchTask } from "../input/chunk-tasks.ts";
import { groupPositions, indexes } from "../shared/arrays.ts";
import { getAll, type Ref } from "../shared/storage/store.ts";
import { task } from "../shared/tasks/task.ts";
import { abridged } from "../shared/wording.ts";
import { type Notation, numberIn } from "../table/cells.ts";
import { csvText, inert } from "../table/csv-text.ts";
import { encodeKeepingBytes } from "../table/unknown-bytes.ts";

/** Some rows of one block: each one's place in the block, and its cells. */
export interface Section {
  places: number[];
  cells: string[][];
}

interface SpanPicks extends Omit<FetchRequest, "rows"> {
  /** The wanted rows, counted within the span, and the place of each in the whole list. A row may come twice. */
  rows: Uint32Array;
  places: Uint32Array;
  blockRows: number;
  blockCount: number;
}

/** Returns a section for each block. */
export const sortPicksTask = task(
  "sort-picks",
  async (
    { rows, places, blockRows, blockCount, ...request }: SpanPicks,
    context,
  ): Promise<Ref<Section>[]> => {
    const distinct = [...new Set(rows.toSorted())];
    const found = await fetchTask.run({ ...request, rows: distinct }, context);
    const cellsOf = new Map(distinct.map((row, i) => [row, found[i]]));
    const sections = groupPositions(rows.length, blockCount, (i) => Math.floor(places[i] / blockRows)).map(
      (members): Section => ({
        places: members.map((i) => places[i] % blockRows),
        cells: members.map((i) => cellsOf.get(rows[i]) as string[]),
      }),
    );
    return blockCount === 1 ? [await context.store.send(sections[0])] : context.store.putSections(sections);
  },
);

interface BlockPicks {
  sections: Ref<Section>[];
  firstRank: number;
  /** Our own columns after the rank. Rows beyond their length are not picks, and get no line. */
  figures: Float64Array[];
  /** The column of ids or, if there is none, each row's number in the file. */
  ids: number | Uint32Array;
  /** The columns of a scatter plot. */
  axes: number[];
  notation?: Notation;
  /** The places of the rows that the report shows, the columns that it wants as text, and those that it wants as numbers. */
  shown: { places: number[]; texts: number[]; numbers: number[] };
}

export interface ShownCells {
  texts: string[][];
  /** One row after another. A cell that is not a number is NaN. */
  numbers: Float64Array;
}

export interface WrittenBlock {
  lines: Ref<Uint8Array>;
  ids: Ref<string[]>;
  /** Each row's numbers on the axes, one row after another. */
  points: Ref<Float64Array>;
  shown: Ref<ShownCells>;
}

export const writePicksTask = task(
  "write-picks",
  async (
    { sections, firstRank, figures, ids, axes, notation, shown }: BlockPicks,
    { store },
  ): Promise<WrittenBlock> => {
    const rows: string[][] = [];
    for (const { places, cells } of await getAll(store, sections))
      for (const [i, place] of places.entries()) rows[place] = cells[i];
    const records = indexes(figures[0].length).map((i) => [
      firstRank + i,
      ...figures.map((values) => values[i]),
      ...rows[i].map(inert),
    ]);
    const numbersIn = (some: string[][], columns: number[]): Float64Array =>
      new Float64Array(some.flatMap((cells) => columns.map((column) => numberIn(cells[column], notation))));
    const shownRows = shown.places.map((place) => rows[place]);
    return {
      lines: await store.send(encodeKeepingBytes(csvText(records))),
      ids: await store.send(
        typeof ids === "number" ? rows.map((cells) => cells[ids]) : Array.from(ids, String),
      ),
      points: await store.send(numbersIn(rows, axes)),
      shown: await store.send({
        texts: shownRows.map((cells) => shown.texts.map((column) => abridged(cells[column]))),
        numbers: numbersIn(shownRows, shown.numbers),
      }),
    };
  },
);
