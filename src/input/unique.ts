import { type Ref, readInOrder } from "../shared/storage/store.ts";
import type { TaskRunner } from "../shared/tasks/task.ts";
import { quote } from "../shared/wording.ts";
import type { ReadTable, Unique } from "../table/chunks.ts";
import { cellError } from "../table/errors.ts";
import { canonical } from "../table/names.ts";

export const comparable = (cell: string, { asNames }: Unique): string => (asNames ? canonical(cell) : cell);

/** Refuses the first row that repeats a value. It finds equal hashes first, and then compares those rows' cells. */
export async function checkUnique(
  table: ReadTable<unknown>,
  unique: Unique,
  hashesOfChunks: readonly Ref<Float64Array>[],
  runner: TaskRunner,
): Promise<void> {
  const { column, noun } = unique;
  const hashes = new Float64Array(table.rowCount);
  let chunk = 0;
  for await (const some of readInOrder(runner.store, hashesOfChunks))
    hashes.set(some, table.chunks[chunk++].firstRow);

  const read = async (row: number): Promise<{ value: string; place: string }> => {
    const { cells, place } = await table.locate(row, runner);
    return { value: comparable(cells[table.head.indexOf(column)], unique), place };
  };
  for (const row of repeatsIn(hashes)) {
    const { value, place } = await read(row);
    for (
      let other = hashes.indexOf(hashes[row]);
      other < row;
      other = hashes.indexOf(hashes[row], other + 1)
    ) {
      const earlier = await read(other);
      if (earlier.value !== value) continue;
      const cause = `duplicate ${noun} ${quote(value)}, first used in ${earlier.place}`;
      throw cellError(table.head.file, place, column, cause);
    }
  }
}

/**
 * Yields each position whose value also appears earlier, in ascending order. It sorts, because a Set holds only 16
 * million values.
 */
function* repeatsIn(values: Float64Array): Generator<number> {
  const sorted = values.toSorted();
  if (!sorted.some((value, i) => value === sorted[i + 1])) return;
  const seen = new Uint8Array(values.length);
  for (let position = 0; position < values.length; position++) {
    let [low, high] = [0, sorted.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (sorted[middle] < values[position]) low = middle + 1;
      else high = middle;
    }
    if (seen[low]) yield position;
    seen[low] = 1;
  }
}
