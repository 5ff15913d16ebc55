/**
 * Turns sparse rows into unit vectors. Text is weighted by TF-IDF: a word's count in the row, times
 * 1 + ln((1 + rows) / (1 + rows that have it)). That is also scikit-learn's default.
 */

import { concat, sum } from "../../shared/arrays.ts";
import { euclideanLength, log } from "../../shared/portable-math.ts";
import { type Ref, readInOrder, type Store } from "../../shared/storage/store.ts";
import { type Task, type TaskRunner, task } from "../../shared/tasks/task.ts";
import { type Chunk, overlapping } from "../../table/chunks.ts";
import type { Stored } from "../features/blocks.ts";
import { encodedWidth, encodeRows } from "../features/encoding.ts";
import type { Fitted, RawChunk } from "../features/raw-rows.ts";
import { readWeights, type SomeWeights, type Weights, weightsBetween } from "../features/weights.ts";
import { gatherVectors, readSlices, type Slices, type SparseBlock, type SparseVectors } from "./block.ts";
import { rangesFor, type SparseChunk, type Vocabulary } from "./read.ts";

/** Beside n other columns, text weighs this much and they weigh √n. Its cosines differ less than their distances do. */
const TEXT_WEIGHT = 2;
/** The other columns of two rows have nothing in common at this many times the typical distance. */
const REACH = 2;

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
    const { starts, words, values } = gatherVectors(await readSlices(input.vectors, store));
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

export const UNIT_VECTOR_TASKS: Task[] = [vocabularyTask, unitVectorsTask];
