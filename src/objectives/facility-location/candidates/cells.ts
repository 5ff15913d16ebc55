/** Assigns every row of the table to its nearest centre, and ranks the rows of each centre's cell. */

import { concat } from "../../../shared/arrays.ts";
import { type Ref, readInOrder } from "../../../shared/storage/store.ts";
import { type TaskRunner, task } from "../../../shared/tasks/task.ts";
import type { Space } from "../../../similarity/passes/space.ts";
import { type Part, type RowSet, sizeOfSet, Terms } from "../../../similarity/passes/terms.ts";

/** Some consecutive rows' cells. A row's gap grows with its distance from the centre. */
export interface Assigned {
  cells: Uint32Array;
  gaps: Uint32Array;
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
    const first = rows.reduce((a, b) => Math.min(a, b));
    // The high word of a positive double sorts as the number does, to about six digits.
    const words = new Uint32Array(scores.map((score) => Math.max(0, terms.scale.top - score)).buffer);
    const [cells, gaps] = [new Uint32Array(terms.count), new Uint32Array(terms.count)];
    rows.forEach((row, term) => {
      cells[row - first] = places[term];
      gaps[row - first] = words[2 * term + 1];
    });
    return store.put({ cells, gaps });
  },
  "Seeking candidates among all rows",
);

/** For each cell, those of its rows that are allowed, with the nearest to the centre first. */
export async function rankedCells(
  assigned: readonly Ref<Assigned>[],
  centres: RowSet,
  isAllowed: (row: number) => boolean,
  { store }: TaskRunner,
): Promise<Uint32Array[]> {
  const parts: Assigned[] = [];
  for await (const part of readInOrder(store, assigned)) parts.push(part);
  const cells = concat(
    Uint32Array,
    parts.map((part) => part.cells),
  );
  const ends = new Uint32Array(sizeOfSet(centres) + 1);
  for (let row = 0; row < cells.length; row++) ends[cells[row] + 1]++;
  for (let cell = 1; cell < ends.length; cell++) ends[cell] += ends[cell - 1];
  const starts = ends.slice(0, -1);
  // A key has the gap in its high half and the row in its low half, so the built-in sort needs no comparator.
  const keys = new BigUint64Array(cells.length);
  const halves = new Uint32Array(keys.buffer);
  let row = 0;
  for (const { gaps } of parts)
    for (let i = 0; i < gaps.length; i++, row++) {
      if (!isAllowed(row)) continue;
      const at = 2 * ends[cells[row]]++;
      halves[at] = row;
      halves[at + 1] = gaps[i];
    }
  return Array.from(starts, (start, cell) => {
    keys.subarray(start, ends[cell]).sort();
    for (let at = start; at < ends[cell]; at++) cells[at] = halves[2 * at];
    return cells.subarray(start, ends[cell]);
  });
}
