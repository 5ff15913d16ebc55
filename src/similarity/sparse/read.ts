/** Reads text as counts of words, and a SciPy matrix as sparse rows. */

import type { NpzMatrix } from "../../input/numpy/npz.ts";
import { evenRange, indexes, rowsFrom } from "../../shared/arrays.ts";
import { InputError } from "../../shared/errors.ts";
import { hashOf } from "../../shared/random.ts";
import type { Ref, Store } from "../../shared/storage/store.ts";
import { type TaskRunner, task } from "../../shared/tasks/task.ts";
import { counted } from "../../shared/wording.ts";
import type { Chunk } from "../../table/chunks.ts";
import type { Table } from "../../table/table.ts";
import { proseOf, wordsIn } from "../../table/words.ts";
import { gatherVectors, inverted, type SparseVectors } from "./block.ts";

/** A part has about this many entries at most. */
const [PART_ENTRIES, PART_ROWS, MIN_PARTS] = [2 ** 21, 2 ** 15, 4];
/** One task holds a SciPy matrix whole, because its entries may come in any order. */
const MAX_MATRIX_ENTRIES = 2 ** 27;

/** Distinct words in ascending order, and how many rows have each. */
export interface Vocabulary {
  words: Uint32Array;
  counts: Uint32Array;
}

export interface SparseChunk {
  vectors: Ref<SparseVectors>;
  vocabulary: Ref<Vocabulary>;
  entryCount: number;
}

/** Sorts `words` in place, and counts the repeats. */
function tally(words: Uint32Array): Vocabulary {
  const counts = new Uint32Array(words.length);
  let size = 0;
  for (const word of words.sort()) {
    if (size === 0 || words[size - 1] !== word) words[size++] = word;
    counts[size - 1]++;
  }
  return { words: words.subarray(0, size), counts: counts.subarray(0, size) };
}

async function storeVectors(vectors: SparseVectors, store: Store): Promise<SparseChunk> {
  const [stored, vocabulary] = await store.putSections<unknown>([vectors, tally(vectors.words.slice())]);
  return {
    vectors: stored as Ref<SparseVectors>,
    vocabulary: vocabulary as Ref<Vocabulary>,
    entryCount: vectors.words.length,
  };
}

/** Counts the words of each row, over all of `columns`. A word is known by a hash of 32 bits, so no task needs a dictionary. */
export function countWords(table: Table, columns: readonly string[], store: Store): Promise<SparseChunk> {
  const places = columns.map((column) => table.indexOf(column));
  const starts = new Uint32Array(table.rowCount + 1);
  const [words, values]: number[][] = [[], []];
  for (let row = 0; row < table.rowCount; starts[++row] = words.length) {
    const texts = places.map((place) => proseOf(table.cellAt(row, place)));
    for (const [i, text] of texts.entries()) table.checkDecoded(row, columns[i], text);
    const found = tally(Uint32Array.from(wordsIn(texts.join(" ")), (word) => hashOf(word) % 2 ** 32));
    for (let i = 0; i < found.words.length; i++) {
      words.push(found.words[i]);
      values.push(found.counts[i]);
    }
  }
  return storeVectors({ starts, words: new Uint32Array(words), values: new Float32Array(values) }, store);
}

/** Groups a matrix's entries by row, and adds up the repeats, as SciPy does. */
function byRows(
  matrix: NpzMatrix,
  entries: { rows: Uint32Array; columns: Uint32Array; values: Float32Array },
): SparseVectors {
  const grouped = inverted({
    starts: rowsFrom(0, matrix.entryCount + 1),
    words: entries.rows,
    values: entries.values,
  });
  const [starts, { words: order }] = [new Uint32Array(matrix.rows + 1), grouped];
  const [words, values] = [new Uint32Array(order.length), new Float32Array(order.length)];
  let count = 0;
  for (let row = 0; row < matrix.rows; starts[++row] = count) {
    if (row + 1 >= grouped.starts.length) continue;
    for (const entry of order
      .subarray(grouped.starts[row], grouped.starts[row + 1])
      .sort((a, b) => entries.columns[a] - entries.columns[b] || a - b)) {
      if (count === starts[row] || words[count - 1] !== entries.columns[entry])
        words[count++] = entries.columns[entry];
      values[count - 1] += entries.values[entry];
    }
  }
  return { starts, words: words.subarray(0, count), values: values.subarray(0, count) };
}

export const readMatrixTask = task(
  "read-sparse-vectors",
  async (
    { matrix, dropped }: { matrix: NpzMatrix; dropped: Uint32Array },
    context,
  ): Promise<Chunk<SparseChunk>[]> => {
    const { file, entryCount } = matrix;
    if (entryCount > MAX_MATRIX_ENTRIES)
      throw new InputError(
        `${file.name}: sparse vectors can have ${counted(MAX_MATRIX_ENTRIES, "stored value")} at most`,
      );
    const all = {
      rows: new Uint32Array(entryCount),
      columns: new Uint32Array(entryCount),
      values: new Float32Array(entryCount),
    };
    let at = 0;
    const { readEntries } = await import("../../input/numpy/npz.ts");
    for await (const { rows, columns, values } of readEntries(matrix, PART_ENTRIES, context))
      for (let i = 0; i < values.length; i++, at++) {
        [all.rows[at], all.columns[at], all.values[at]] = [rows[i], columns[i], values[i]];
        const isInside =
          all.rows[at] === rows[i] &&
          rows[i] < matrix.rows &&
          all.columns[at] === columns[i] &&
          columns[i] < matrix.columns;
        if (isInside && Number.isFinite(all.values[at])) continue;
        const cause = isInside
          ? `${values[i]} is not a number that 32 bits hold`
          : "this is outside the matrix";
        throw new InputError(`${file.name}, index [${rows[i]}, ${columns[i]}]: ${cause}`);
      }
    const [block, isDropped] = [byRows(matrix, all), new Set(dropped)];
    const kept = rowsFrom(0, matrix.rows).filter((row) => !isDropped.has(row));
    const chunks: Chunk<SparseChunk>[] = [];
    for (const [start, end] of rangesFor(kept.length, entryCount)) {
      const content = await storeVectors(
        gatherVectors([{ block, positions: kept.subarray(start, end) }]),
        context.store,
      );
      chunks.push({ firstRow: start, rowCount: end - start, content });
    }
    return chunks;
  },
);

export const readMatrix = async (
  matrix: NpzMatrix,
  dropped: Uint32Array,
  runner: TaskRunner,
): Promise<Chunk<SparseChunk>[]> => (await runner.each(readMatrixTask, [{ matrix, dropped }]))[0];

export function rangesFor(rowCount: number, entryCount: number): [number, number][] {
  const count = Math.ceil(
    Math.max(entryCount / PART_ENTRIES, rowCount / PART_ROWS, Math.min(MIN_PARTS, rowCount / 512)),
  );
  return indexes(Math.min(rowCount, count)).map((part, _, { length }) => evenRange(rowCount, part, length));
}
