/**
 * Reads text or a SciPy matrix as sparse unit vectors. Text is weighted by TF-IDF: a word's count in the row, times
 * 1 + ln((1 + rows) / (1 + rows that have it)). That is also scikit-learn's default.
 */

import type { NpzMatrix } from "../../input/numpy/npz.ts";
import { concat, evenRange, indexes, rowsFrom, sum } from "../../shared/arrays.ts";
import { InputError } from "../../shared/errors.ts";
import { euclideanLength, log } from "../../shared/portable-math.ts";
import { hashOf } from "../../shared/random.ts";
import { type Ref, readInOrder, type Store } from "../../shared/storage/store.ts";
import { type Task, type TaskRunner, task } from "../../shared/tasks/task.ts";
import { counted } from "../../shared/wording.ts";
import { type Chunk, overlapping } from "../../table/chunks.ts";
import type { Table } from "../../table/table.ts";
import { proseOf, wordsIn } from "../../table/words.ts";
import type { Stored } from "../features/blocks.ts";
import { encodedWidth, encodeRows } from "../features/encoding.ts";
import type { Fitted, RawChunk } from "../features/raw-rows.ts";
import { readWeights, type SomeWeights, type Weights, weightsBetween } from "../features/weights.ts";
import { gatherVectors, inverted, type SparseBlock, type SparseVectors } from "./block.ts";

/** Beside n other columns, text weighs this much and they weigh √n. Its cosines differ less than their distances do. */
const TEXT_WEIGHT = 2;
/** The other columns of two rows have nothing in common at this many times the typical distance. */
const REACH = 2;
/** A part has about this many entries at most. */
const [PART_ENTRIES, PART_ROWS, MIN_PARTS] = [2 ** 21, 2 ** 15, 4];
/** One task holds a SciPy matrix whole, because its entries may come in any order. */
const MAX_MATRIX_ENTRIES = 2 ** 27;

/** Distinct words in ascending order, and how many rows have each. */
interface Vocabulary {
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

const readMatrixTask = task(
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

function rangesFor(rowCount: number, entryCount: number): [number, number][] {
  const count = Math.ceil(
    Math.max(entryCount / PART_ENTRIES, rowCount / PART_ROWS, Math.min(MIN_PARTS, rowCount / 512)),
  );
  return indexes(Math.min(rowCount, count)).map((part, _, { length }) => evenRange(rowCount, part, length));
}

function merged(a: Vocabulary, b: Vocabulary): Vocabulary {
  const [words, counts] = [0, 1].map(() => new Uint32Array(a.words.length + b.words.length));
  let size = 0;
  for (let i = 0, j = 0; i < a.words.length || j < b.words.length; size++) {
    words[size] = Math.min(a.words[i] ?? Infinity, b.words[j] ?? Infinity);
    if (a.words[i] === words[size]) counts[size] += a.counts[i++];
    if (b.words[j] === words[size]) counts[size] += b.counts[j++];
  }
  return { words: words.subarray(0, size), counts: counts.subarray(0, size) };
}

const vocabularyTask = task(
  "join-vocabularies",
  async ({ refs, rowCount }: { refs: Ref<Vocabulary>[]; rowCount: number }, { store }) => {
    let whole: Vocabulary = { words: new Uint32Array(0), counts: new Uint32Array(0) };
    for await (const some of readInOrder(store, refs)) whole = merged(whole, some);
    const overlap = whole.counts.reduce((total, count) => total + (count / rowCount) * (count / rowCount), 0);
    return { vocabulary: await store.put(whole), overlap };
  },
);

function placeIn(sorted: Uint32Array, word: number): number {
  let [low, high] = [0, sorted.length];
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] <= word) low = middle;
    else high = middle;
  }
  return low;
}

type Slices<T> = { content: Ref<T>; from: number; to: number }[];

interface PartRequest {
  vectors: Slices<SparseVectors>;
  vocabulary: Ref<Vocabulary>;
  /** The rows of the whole table, if the values are counts of words. */
  documents?: number;
  weights: SomeWeights;
  others?: Omit<Fitted, "gaps"> & { count: number; slices: Slices<Float64Array> };
}

async function columnsOf(
  others: PartRequest["others"],
  store: Store,
): Promise<Pick<SparseBlock, "columns" | "width" | "columnShare">> {
  if (!others) return { columns: new Float64Array(0), width: 0, columnShare: 0 };
  const encoding = await store.get(others.encoding);
  const stride = encoding.inputs.length;
  const raw = await Promise.all(
    others.slices.map(async ({ content, from, to }) =>
      (await store.get(content)).subarray(from * stride, to * stride),
    ),
  );
  const reach = REACH * others.typicalDistance || 1;
  const columns = encodeRows(concat(Float64Array, raw), encoding).map((value) => value / reach);
  return {
    columns,
    width: encodedWidth(encoding),
    columnShare: Math.sqrt(others.count) / (TEXT_WEIGHT + Math.sqrt(others.count)),
  };
}

/** Numbers the words from 0, and weights and scales each row. A row with nothing in it gets a weight of 0. */
const unitVectorsTask = task(
  "sparse-unit-vectors",
  async (
    { documents, ...input }: PartRequest,
    { store },
  ): Promise<{ block: Ref<SparseBlock>; blank: Stored["blank"] }> => {
    const runs = input.vectors.map(async ({ content, from, to }) => ({
      block: await store.get(content),
      positions: rowsFrom(from, to - from),
    }));
    const { starts, words, values } = gatherVectors(await Promise.all(runs));
    const [vocabulary, weights, others] = await Promise.all([
      store.get(input.vocabulary),
      readWeights(input.weights, store),
      columnsOf(input.others, store),
    ]);
    const factorOf = (word: number): number =>
      documents ? 1 + log((1 + documents) / (1 + vocabulary.counts[word])) : 1;
    const blanks: number[] = [];
    for (let at = 0; at < words.length; at++) words[at] = placeIn(vocabulary.words, words[at]);
    for (let row = 0; row < weights.length; row++) {
      const own = new Float64Array(starts[row + 1] - starts[row]).map(
        (_, i) => values[starts[row] + i] * factorOf(words[starts[row] + i]),
      );
      const length = euclideanLength(own) / Math.sqrt(1 - others.columnShare);
      if (length > 0)
        values.set(
          own.map((value) => value / length),
          starts[row],
        );
      else if (others.width === 0) blanks.push(row);
    }
    for (const row of blanks) weights[row] = 0;
    return {
      block: await store.put({ starts, words, values, weights, ...others }),
      blank: { count: blanks.length, first: blanks[0] ?? 0 },
    };
  },
);

export interface SparseSet {
  rowCount: number;
  chunks: Chunk<Ref<SparseBlock>>[];
  /** How many words two rows share on average. */
  overlap: number;
  blank?: Stored["blank"];
}

/** Makes unit vectors, in parts that are cut by row numbers. `others` has the table's other features, if it has any. */
export async function sparseSet(
  chunks: Chunk<SparseChunk>[],
  {
    isText,
    weights,
    others,
  }: { isText: boolean; weights: Weights; others?: Fitted & { chunks: Chunk<RawChunk>[] } },
  runner: TaskRunner,
): Promise<SparseSet> {
  const rowCount = sum(chunks.map((chunk) => chunk.rowCount));
  const [{ vocabulary, overlap }] = await runner.each(vocabularyTask, [
    { refs: chunks.map(({ content }) => content.vocabulary), rowCount },
  ]);
  const ranges = rangesFor(rowCount, sum(chunks.map(({ content }) => content.entryCount)));
  const parts = await runner.each(
    unitVectorsTask,
    ranges.map(([start, end]) => ({
      vectors: overlapping(chunks, start, end).map((slice) => ({ ...slice, content: slice.content.vectors })),
      vocabulary,
      documents: isText ? rowCount : undefined,
      weights: weightsBetween(weights, start, end),
      others: others && {
        encoding: others.encoding,
        typicalDistance: others.typicalDistance,
        count: others.gaps.length,
        slices: overlapping(others.chunks, start, end).map((slice) => ({
          ...slice,
          content: slice.content.raw as Ref<Float64Array>,
        })),
      },
    })),
  );
  const first = parts.findIndex(({ blank }) => blank.count > 0);
  return {
    rowCount,
    chunks: ranges.map(([start, end], i) => ({
      firstRow: start,
      rowCount: end - start,
      content: parts[i].block,
    })),
    overlap,
    ...(first >= 0 && {
      blank: {
        count: sum(parts.map(({ blank }) => blank.count)),
        first: ranges[first][0] + parts[first].blank.first,
      },
    }),
  };
}

export const SPARSE_READ_TASKS: Task[] = [readMatrixTask, vocabularyTask, unitVectorsTask];
