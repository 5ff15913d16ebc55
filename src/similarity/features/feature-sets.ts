/** Reads rows of numbers that similarities are computed from: columns of a table, or a .npy file. */

import type { Inputs } from "../../input/inputs.ts";
import type { Floats } from "../../input/numpy/header.ts";
import { keptChunks, type Rows, rowsIn } from "../../input/numpy/npy.ts";
import { shortened } from "../../kernels/base/vectors.ts";
import { sum } from "../../shared/arrays.ts";
import { InputError } from "../../shared/errors.ts";
import { isNumpyPath } from "../../shared/storage/location.ts";
import { withSpareBuffer } from "../../shared/storage/ranged.ts";
import type { Ref } from "../../shared/storage/store.ts";
import { type TaskRunner, task } from "../../shared/tasks/task.ts";
import { counted, formatBytes } from "../../shared/wording.ts";
import { isUsable, MAX_NUMBER } from "../../table/cells.ts";
import {
  type Aligned,
  type Chunk,
  type ChunkReader,
  checkRowCount,
  fileRowOf,
  type ReadTable,
} from "../../table/chunks.ts";
import { cellError, raggedCause, WEIGHT_RANGE } from "../../table/errors.ts";
import type { SimilaritySpec } from "../keys.ts";
import { similarityNamed } from "../metrics/index.ts";
import { type Stored, storeBlock, type VectorBlock } from "./blocks.ts";
import { readWeights, type SomeWeights, type Weights, weightsBetween } from "./weights.ts";

export interface FeatureSet {
  /** The name of the file. */
  name: string;
  rowCount: number;
  dimensions: number;
  pieces: Chunk<Stored>[];
  /** Set if the rows are stored in 16 bits. */
  short?: true;
}

export type FeatureChunk = Stored & { widths: number[] };

type Columns = Pick<SimilaritySpec, "features" | "similarity" | "units" | "weight">;

function inUnits(values: Floats, units: number[] | undefined, dimensions: number, file: string): Floats {
  if (!units || values.length === 0) return values;
  if (units.length !== dimensions)
    throw new InputError(
      `${file}: objective.units has ${counted(units.length, "number")}, and a row has ${counted(dimensions, "feature")}.`,
    );
  const scaled = Float64Array.from(values, (value, at) => value / units[at % dimensions]);
  if (scaled.every(isUsable)) return scaled;
  throw new InputError(`${file}: one of objective.units is so small that a feature passes ±${MAX_NUMBER}.`);
}

export const featureTable: ChunkReader<Columns, FeatureChunk> = {
  name: "features",
  columns: ({ features = [], weight = [] }) => features.concat(weight),
  async read(table, { features = [], similarity, units, weight }, store) {
    table.checkDistinct(features, "objective.features");
    const { widths, values } = similarityNamed(similarity).read(table, features);
    const weights = weight ? table.numbers(weight, WEIGHT_RANGE) : new Float64Array(table.rowCount).fill(1);
    return {
      ...(await storeBlock(
        inUnits(values, units, sum(widths), table.file),
        weights,
        { type: similarity as string },
        store,
      )),
      widths,
    };
  },
};

/** Checks that each column's lists have the same length in every chunk. */
export async function checkWidths(
  { head, chunks, locate }: ReadTable<{ widths: number[] }>,
  features: readonly string[],
  runner: TaskRunner,
): Promise<void> {
  const { widths } = chunks[0].content;
  for (const { firstRow, content } of chunks) {
    const column = content.widths.findIndex((width, i) => width !== widths[i]);
    if (column < 0) continue;
    const cause = raggedCause(
      content.widths[column],
      (await locate(firstRow - 1, runner)).place,
      widths[column],
    );
    throw cellError(head.file, (await locate(firstRow, runner)).place, features[column], cause);
  }
}

export async function setOfTable(
  table: ReadTable<FeatureChunk>,
  spec: Columns,
  runner: TaskRunner,
): Promise<FeatureSet> {
  const { head, rowCount, chunks, locate } = table;
  await checkWidths(table, spec.features as string[], runner);
  const set = { name: head.file, rowCount, dimensions: sum(chunks[0].content.widths), pieces: chunks };
  await warnOfBlanks(set, spec, async (row) => (await locate(row, runner)).place, runner);
  return set;
}

/** Reads rows from a .npy file. `beside` is the table that it must match row for row, if there is one. */
export async function setOfArray(
  path: string,
  { similarity, units }: Columns,
  { runner, openArray, spareBytes }: Inputs,
  beside?: { table: Aligned; weights: Weights; isShort(columns: number): boolean },
): Promise<FeatureSet> {
  const array = await openArray(path);
  const { name } = array.file;
  if (array.kind !== "npy")
    throw new InputError(`${name}: vectors must be a dense .npy array, not a sparse matrix`);
  if (beside) checkRowCount({ name, rows: array.rows }, beside.table);
  const short = beside?.isShort(array.columns) || undefined;
  const bytes = (short ? 2 : 4) * array.rows * array.columns;
  if (bytes > spareBytes) {
    const sizes = `${formatBytes(bytes)}, and this machine can spare ${formatBytes(spareBytes)}`;
    throw new InputError(`${name}: the vectors take ${sizes}. Run the job on AWS.`);
  }
  const ranges = await keptChunks(array, beside?.table.dropped, runner);
  const stored = await runner.each(
    readVectorsTask,
    ranges.map(({ content: rows, firstRow, rowCount }) => ({
      rows,
      similarity,
      units,
      short,
      weights: weightsBetween(beside?.weights ?? null, firstRow, firstRow + rowCount),
    })),
  );
  const chunks = ranges.map((range, i) => ({ ...range, content: stored[i] }));
  const set = {
    name,
    rowCount: beside?.table.rowCount ?? array.rows,
    dimensions: array.columns,
    pieces: chunks,
    short,
  };
  await warnOfBlanks(
    set,
    { similarity },
    async (row) => `row ${fileRowOf(beside?.table.dropped, row) + 1}`,
    runner,
  );
  return set;
}

/** Reads another file's rows, to be compared with those of `main`. */
export async function setBeside(
  main: FeatureSet,
  path: string,
  spec: Columns,
  inputs: Inputs,
): Promise<FeatureSet> {
  const table = isNumpyPath(path) ? undefined : await inputs.readTable(path, featureTable, spec);
  if (table?.rowCount === 0)
    return { name: table.head.file, rowCount: 0, dimensions: main.dimensions, pieces: [] };
  const set = await (table ? setOfTable(table, spec, inputs.runner) : setOfArray(path, spec, inputs));
  if (set.dimensions === main.dimensions) return set;
  throw new InputError(
    `${set.name}: a row has ${counted(set.dimensions, "feature")}, and one of ${main.name} has ${main.dimensions}.`,
  );
}

export const readVectorsTask = task(
  "read-vectors",
  async (
    {
      rows,
      similarity,
      units,
      short,
      weights,
    }: Columns & Pick<FeatureSet, "short"> & { rows: Rows; weights: SomeWeights },
    context,
  ): Promise<Stored> =>
    withSpareBuffer(async (spare) => {
      const read = await rowsIn(rows, { ...context, spare }, similarityNamed(similarity).range ?? undefined);
      const values = inUnits(read, units, rows.array.columns, rows.array.file.name);
      const { store } = context;
      return storeBlock(
        values,
        await readWeights(weights, store),
        { type: similarity as string, short },
        store,
      );
    }),
);

/** Stores a set's unit vectors in 16 bits, unless they were read so. */
export async function inShorts(set: FeatureSet, runner: TaskRunner): Promise<FeatureSet> {
  if (set.short) return set;
  const blocks = await runner.each(
    shortenTask,
    set.pieces.map(({ content }) => content.block as Ref<VectorBlock>),
  );
  const pieces = set.pieces.map((chunk, i) => ({
    ...chunk,
    content: { ...chunk.content, block: blocks[i] },
  }));
  return { ...set, pieces, short: true };
}

export const shortenTask = task("shorten-vectors", async (ref: Ref<VectorBlock>, { store }) => {
  const { vectors, weights } = await store.get(ref);
  return store.put({ vectors: shortened(vectors), weights });
});

async function warnOfBlanks(
  { name, pieces: chunks }: FeatureSet,
  { similarity }: Columns,
  placeOf: (row: number) => Promise<string>,
  runner: TaskRunner,
): Promise<void> {
  const first = chunks.find(({ content }) => content.blank.count > 0);
  if (!first) return;
  const count = sum(chunks.map(({ content }) => content.blank.count));
  const where = `${counted(count, "row")}, starting at ${await placeOf(first.firstRow + first.content.blank.first)}`;
  runner.warn(
    `${name}: every feature is 0 in ${where}. Under ${similarity} such a row is similar to nothing.`,
  );
}
