/** Assigns every row of the table to its nearest centre, and ranks the rows of each centre's cell. */

import { sum } from "../../../shared/arrays.ts";
import { type Ref, readInOrder } from "../../../shared/storage/store.ts";
import { type TaskRunner, task } from "../../../shared/tasks/task.ts";
import type { Space } from "../../../similarity/passes/space.ts";
import { type Part, type RowSet, sizeOfSet, Terms } from "../../../similarity/passes/terms.ts";

/** Some consecutive rows' cells. A row's gap grows with its distance from the centre. */
export interface Assigned {
  cells: Uint32Array;
  gaps: Uint32Array;
}

/** A gap is stored as the high word of its double, which sorts as the number does, to about six digits. */
const GAP = new Float64Array(1);
const GAP_WORDS = new Uint32Array(GAP.buffer);

function gapFrom(word: number): number {
  GAP_WORDS[0] = 0;
  GAP_WORDS[1] = word;
  return GAP[0];
}

export function assignCells(space: Space, centres: RowSet, runner: TaskRunner): Promise<Ref<Assigned>[]> {
  const parts = space.features?.candidates ?? space.terms;
  return runner.each(
    cellsTask,
    parts.map((part) => ({ part, centres })),
  );
}

export const cellsTask = task(
  "rank-rows",
  async ({ part, centres }: { part: Part; centres: RowSet }, { store }): Promise<Ref<Assigned>> => {
    const terms = await Terms.open(part, store);
    const { rows } = terms.data;
    const { scores, places } = await terms.nearest(centres, new Float64Array(terms.count).fill(-Infinity));
    let first = rows[0];
    for (let term = 0; term < rows.length; term++) first = Math.min(first, rows[term]);
    const [cells, gaps] = [new Uint32Array(terms.count), new Uint32Array(terms.count)];
    for (let term = 0; term < rows.length; term++) {
      GAP[0] = Math.max(0, terms.scale.top - scores[term]);
      cells[rows[term] - first] = places[term];
      gaps[rows[term] - first] = GAP_WORDS[1];
    }
    return store.put({ cells, gaps });
  },
  "Seeking candidates among all rows",
);

export interface RankedCells {
  /** For each cell, those of its rows that are allowed, with the nearest to the centre first. */
  cells: Uint32Array[];
  /** Each cell's share of the candidates. It goes mostly by its rows' distances from the centre, so copies count for little. */
  shares: Float64Array;
  /** The gap of a cell's first row, as a fraction of the mean gap. It is near 0 where the rows have few dimensions. */
  firstGap: number;
}

/** This much of a cell's share goes by its number of rows. */
const SHARE_BY_ROWS = 0.1;

/** With a `count`, each cell lists only its share of about that many rows, which is much quicker. */
export async function rankedCells(
  assigned: readonly Ref<Assigned>[],
  centres: RowSet,
  isAllowed: (row: number) => boolean,
  { store }: TaskRunner,
  count = Infinity,
): Promise<RankedCells> {
  const parts: Assigned[] = [];
  for await (const part of readInOrder(store, assigned)) parts.push(part);
  const sizes = new Uint32Array(sizeOfSet(centres));
  const distances = new Float64Array(sizes.length);
  let allGaps = 0;
  for (const { cells, gaps } of parts)
    for (let i = 0; i < cells.length; i++) {
      const gap = gapFrom(gaps[i]);
      sizes[cells[i]]++;
      distances[cells[i]] += Math.sqrt(gap);
      allGaps += gap;
    }
  const [rowCount, allDistances] = [sum([...sizes]), sum([...distances])];
  const shares = distances.map((distance, cell) => {
    const byRows = sizes[cell] / rowCount;
    return allDistances > 0
      ? SHARE_BY_ROWS * byRows + ((1 - SHARE_BY_ROWS) * distance) / allDistances
      : byRows;
  });
  // Each cell has room for twice the rows that it keeps. When that is full, it drops the worse half.
  const depths = sizes.map((size, cell) =>
    size === 0 ? 0 : Math.min(size, Math.ceil(count * shares[cell]) + 1),
  );
  const starts = new Uint32Array(sizes.length + 1);
  for (let cell = 0; cell < sizes.length; cell++)
    starts[cell + 1] = starts[cell] + Math.min(sizes[cell], 2 * depths[cell]);
  const [ends, limits] = [starts.slice(), new Float64Array(sizes.length).fill(Infinity)];
  // A key has the gap in its high half and the row in its low half, so the built-in sort needs no comparator.
  const keys = new BigUint64Array(starts[sizes.length]);
  const halves = new Uint32Array(keys.buffer);
  const keepBest = (cell: number): void => {
    keys.subarray(starts[cell], ends[cell]).sort();
    ends[cell] = Math.min(ends[cell], starts[cell] + depths[cell]);
  };
  let row = 0;
  for (const { cells, gaps } of parts)
    for (let i = 0; i < gaps.length; i++, row++) {
      const cell = cells[i];
      if (gaps[i] >= limits[cell] || !isAllowed(row)) continue;
      if (ends[cell] === starts[cell + 1]) {
        keepBest(cell);
        limits[cell] = halves[2 * ends[cell] - 1];
      }
      const at = 2 * ends[cell]++;
      halves[at] = row;
      halves[at + 1] = gaps[i];
    }
  const rows = new Uint32Array(keys.length);
  let firstGaps = 0;
  const cells = Array.from(sizes, (size, cell) => {
    keepBest(cell);
    for (let at = starts[cell]; at < ends[cell]; at++) rows[at] = halves[2 * at];
    if (ends[cell] > starts[cell]) firstGaps += size * gapFrom(halves[2 * starts[cell] + 1]);
    return rows.subarray(starts[cell], ends[cell]);
  });
  return { cells, shares, firstGap: allGaps > 0 ? firstGaps / allGaps : 0 };
}
