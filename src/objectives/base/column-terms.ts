/** Prepares the objectives whose terms are the columns of the features. A row's entry for a term is its cell. */

import type { Inputs } from "../../input/inputs.ts";
import type { Floats } from "../../input/numpy/header.ts";
import { keptChunks, like, NPY_TASKS, type Rows, rowsIn } from "../../input/numpy/npy.ts";
import { denseOutline, strideOf } from "../../oracles/shards/dense-shard.ts";
import type { EntryShard } from "../../oracles/shards/row-view.ts";
import { MAX_DEFAULT_SHARD_BYTES } from "../../oracles/shards/size.ts";
import { SPARSE_ENTRY_BYTES } from "../../oracles/shards/sparse-shard.ts";
import type { Toolkit } from "../../schema/toolkit.ts";
import { evenRange, indexes, sum } from "../../shared/arrays.ts";
import { InputError } from "../../shared/errors.ts";
import { type Ref, readInOrder } from "../../shared/storage/store.ts";
import { SECONDS_PER, shuffleWaves } from "../../shared/tasks/cost.ts";
import { task } from "../../shared/tasks/task.ts";
import { counted } from "../../shared/wording.ts";
import { checkWidths } from "../../similarity/features/feature-sets.ts";
import { featureKeys } from "../../similarity/keys.ts";
import {
  type Entries,
  readNpzTask,
  SPARSE_MATRIX_TASKS,
  sparseMatrixShards,
  sparseMatrixWaves,
} from "../../similarity/matrix/sparse-matrix.ts";
import { type Aligned, type Chunk, checkRowCount } from "../../table/chunks.ts";
import type { Range } from "../../table/errors.ts";
import type { ShardPreparation } from "./preparation.ts";

export const columnKeys = (toolkit: Toolkit) => ({
  ...featureKeys(toolkit),
  weights: toolkit.z.array(toolkit.amount, "must be a list of numbers, one for each feature").optional(),
});

interface Spec {
  features?: string[];
  vectors?: string;
  weights?: number[];
}

/** What is kept of a chunk. Null if the features are in an array. */
export type ColumnContent = { values: Ref<Floats>; widths: number[] } | null;

export type ColumnSource = { rowCount: number; columns: number } & (
  | { pieces: Chunk<Ref<Floats>>[] }
  | { entries: Entries }
);

/** A dense shard's rows are padded to a multiple of this many columns, so a shard with fewer would waste memory. */
const COLUMNS_PER_SHARD = strideOf(1);

/** The weight of each of a shard's terms, from the job's list of one weight for each column. */
export function columnWeights(
  { termCount, termRows }: EntryShard,
  weights?: readonly number[],
): Float64Array {
  return new Float64Array(termCount).map((_, term) => (weights && termRows ? weights[termRows[term]] : 1));
}

/** A cell outside `range` is refused. */
export const columnPreparation = (range: Range): ShardPreparation<Spec, ColumnContent, ColumnSource> => ({
  tasks: [readColumnsTask, sortColumnsTask, joinColumnsTask, ...NPY_TASKS, ...SPARSE_MATRIX_TASKS],
  readers: [],
  // Only dense shards come with a default number.
  estimate: (_spec, { usualShards }, sizes) =>
    usualShards
      ? shuffleWaves(sortColumnsTask, joinColumnsTask, sizes, SECONDS_PER.arrayByte)
      : sparseMatrixWaves(sizes),

  async readChunk(table, spec, store) {
    if (!spec.features) return null;
    table.checkDistinct(spec.features, "objective.features");
    const { widths, values } = table.features(spec.features, range);
    return { widths, values: await store.put<Floats>(values) };
  },

  size({ vectors }, { rowCount, chunks, sides }) {
    const array = sides.get(vectors);
    if (array?.kind === "npz") {
      const { entryCount, columns } = array;
      return {
        entryCount,
        bytes: entryCount * SPARSE_ENTRY_BYTES,
        mostShards: columns,
        workingBytes: 32 * entryCount,
      };
    }
    const columns = array?.kind === "npy" ? array.columns : sum(chunks[0].content?.widths ?? []);
    const bytes = rowCount * strideOf(columns) * (array?.kind === "npy" && array.itemBytes <= 4 ? 4 : 8);
    const forSpeed = Math.min(Math.ceil(columns / COLUMNS_PER_SHARD), Math.ceil(Math.sqrt(bytes / 2 ** 17)));
    return {
      entryCount: rowCount * columns,
      bytes,
      mostShards: columns,
      usualShards: Math.max(
        forSpeed,
        Math.floor(Math.min(columns / COLUMNS_PER_SHARD, bytes / MAX_DEFAULT_SHARD_BYTES)),
      ),
      workingBytes: 2 * bytes,
    };
  },

  async gather(spec, table, inputs) {
    const { head, rowCount } = table;
    const chunks = table.chunks.flatMap(({ content, ...chunk }) => (content ? [{ ...chunk, content }] : []));
    if (spec.features) await checkWidths({ ...table, chunks }, spec.features, inputs.runner);
    const source = spec.features
      ? {
          rowCount,
          columns: sum(chunks[0].content.widths),
          pieces: chunks.map((chunk) => ({ ...chunk, content: chunk.content.values })),
        }
      : await readArray(spec, range, table, inputs);
    if (spec.weights && spec.weights.length !== source.columns)
      throw new InputError(
        `${head.file}: objective.weights has ${counted(spec.weights.length, "number")}, and a row has ${counted(source.columns, "feature")}.`,
      );
    return source;
  },

  async buildShards(source, count, runner) {
    const { rowCount, columns } = source;
    if ("entries" in source)
      return sparseMatrixShards(
        source.entries,
        { rowCount, termCount: columns, neighbors: null, weights: null },
        count,
        runner,
      );
    const ranges = indexes(count).map((shard) => evenRange(columns, shard, count));
    const strips = await runner.each(
      sortColumnsTask,
      source.pieces.map(({ content }) => ({ values: content, columns, ranges })),
    );
    return runner.each(
      joinColumnsTask,
      ranges.map((range, shard) => ({ rowCount, range, strips: strips.map((ofChunk) => ofChunk[shard]) })),
    );
  },
});

async function readArray(
  spec: Spec,
  allowed: Range,
  table: Aligned,
  { runner, openArray }: Inputs,
): Promise<ColumnSource> {
  const array = await openArray(spec.vectors as string);
  const { file, rows, columns } = array;
  const { rowCount, dropped } = table;
  checkRowCount({ name: file.name, rows, whole: array.kind === "npz" }, table);
  // The codec cannot send Infinity to a worker.
  const range = { ...allowed, max: Math.min(allowed.max, Number.MAX_VALUE) };
  if (array.kind === "npz") {
    const [chunks] = await runner.each(readNpzTask, [{ matrix: array, range, transposed: true }]);
    return {
      rowCount,
      columns,
      entries: { pieces: chunks, mirrored: false, repeats: "sum", most: range.max },
    };
  }
  const ranges = await keptChunks(array, dropped, runner);
  const read = await runner.each(
    readColumnsTask,
    ranges.map(({ content: rows }) => ({ rows, range })),
  );
  return { rowCount, columns, pieces: ranges.map((chunk, i) => ({ ...chunk, content: read[i] })) };
}

const readColumnsTask = task("read-columns", async ({ rows, range }: { rows: Rows; range: Range }, context) =>
  context.store.put(await rowsIn(rows, context, range)),
);

/** Cuts a chunk into one strip of columns for each shard, padded as that shard stores it. */
const sortColumnsTask = task(
  "sort-columns",
  async (input: { values: Ref<Floats>; columns: number; ranges: [number, number][] }, { store }) => {
    const { columns, ranges } = input;
    const values = await store.get(input.values);
    const rowCount = values.length / columns;
    return store.putSections(
      ranges.map(([start, end]) => {
        const stride = strideOf(end - start);
        const strip = like(values, rowCount * stride);
        for (let row = 0; row < rowCount; row++)
          strip.set(values.subarray(row * columns + start, row * columns + end), row * stride);
        return strip;
      }),
    );
  },
);

const joinColumnsTask = task(
  "join-columns",
  async (
    {
      rowCount,
      range: [first, end],
      strips,
    }: { rowCount: number; range: [number, number]; strips: Ref<Floats>[] },
    { store },
  ) => {
    const type = (await store.get(strips[0])) instanceof Float32Array ? Float32Array : Float64Array;
    const terms = { first, weights: new Float64Array(end - first).fill(1) };
    return store.build(denseOutline(type, rowCount, terms), async ({ offers: entries }) => {
      let at = 0;
      for await (const strip of readInOrder(store, strips)) {
        entries.set(strip, at);
        at += strip.length;
      }
    });
  },
);
