/** Reads rows of numbers that similarities are computed from: columns of a table, or a .npy file. */

import type { Inputs } from "../../input/inputs.ts";
import type { Floats } from "../../input/numpy/header.ts";
import { keptChunks, type NpyArray, type Rows, rowsIn } from "../../input/numpy/npy.ts";
import type { NpzMatrix } from "../../input/numpy/npz.ts";
import { shortened } from "../../kernels/base/vectors.ts";
import { sum } from "../../shared/arrays.ts";
import { InputError } from "../../shared/errors.ts";
import { isNumpyPath } from "../../shared/storage/location.ts";
import { withSpareBuffer } from "../../shared/storage/ranged.ts";
import type { Ref } from "../../shared/storage/store.ts";
import { type TaskRunner, task } from "../../shared/tasks/task.ts";
import { counted, formatBytes, listed, quote } from "../../shared/wording.ts";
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
import { withKinds } from "../../table/kinds.ts";
import { kindsOf, type SimilaritySpec } from "../keys.ts";
import { similarityNamed } from "../metrics/index.ts";
import { type Stored, storeBlock, type VectorBlock } from "./blocks.ts";
import { dimensionsOf, type Encoding, encodedWidth, encodeRows } from "./encoding.ts";
import { type Fitted, fitChunks, outlineOf, type RawChunk, readRaw, storeRaw } from "./raw-rows.ts";
import { readWeights, type SomeWeights, type Weights, weightsBetween } from "./weights.ts";

export interface FeatureSet {
  /** The name of the file. */
  name: string;
  rowCount: number;
  dimensions: number;
  pieces: Chunk<Stored>[];
  /** Set if the rows are stored in 16 bits. */
  short?: true;
  /** Set if the rows were encoded, with the count of numbers that a row had before that. */
  encoded?: { encoding: Ref<Encoding>; stride: number };
}

/** A chunk that still has to be encoded, with its rows' weights. */
type Unencoded = RawChunk & { weights: SomeWeights };

export type FeatureChunk = (Stored & { widths: number[] }) | Unencoded;

/** `like` is set for another file, whose rows are compared with the input's and so must be read as those were. */
type Columns = Pick<SimilaritySpec, "features" | "similarity" | "units" | "kinds" | "weight"> & {
  like?: Pick<FeatureSet, "encoded">;
};

/** Whether the features need an encoding that is fitted to all the rows. `keeps` says that empty cells are to be filled in. */
export function needsEncoding({ like, ...spec }: Columns, keeps = false): boolean {
  if (like) return Boolean(like.encoded);
  const hasKinds = kindsOf(spec).some((kind) => kind !== "number" && kind !== "bits");
  return similarityNamed(spec.similarity).takesUnits && (keeps || hasKinds || spec.units === "auto");
}

/** Whether rows get an axis for the uncertainty of their filled cells. Cosine gets none, because it ignores a vector's length. */
export const hasGapAxis = ({ similarity }: Columns, keeps = false): boolean =>
  keeps && similarityNamed(similarity).distance !== null;

export function dimensionsIn(chunks: readonly FeatureChunk[]): number {
  return "raw" in chunks[0] ? dimensionsOf(outlineOf(chunks as Unencoded[])) : sum(chunks[0].widths);
}

function checkUnitCount(units: Columns["units"], dimensions: number, file: string): void {
  if (Array.isArray(units) && units.length !== dimensions)
    throw new InputError(
      `${file}: objective.units has ${counted(units.length, "number")}, and a row has ${counted(dimensions, "feature")}.`,
    );
}

function inUnits(values: Floats, units: Columns["units"], dimensions: number, file: string): Floats {
  if (!Array.isArray(units) || values.length === 0) return values;
  checkUnitCount(units, dimensions, file);
  const scaled = Float64Array.from(values, (value, at) => value / units[at % dimensions]);
  return checkScaled(scaled, file);
}

function checkScaled(scaled: Float64Array, file: string): Float64Array {
  if (scaled.every(isUsable)) return scaled;
  throw new InputError(`${file}: one of objective.units is so small that a feature passes ±${MAX_NUMBER}.`);
}

export const featureTable: ChunkReader<Columns, FeatureChunk> = {
  name: "features",
  columns: ({ features = [], weight = [] }) => features.concat(weight),
  async read(table, spec, store) {
    const { features = [], similarity, units, weight } = spec;
    const { keeps } = table.about;
    table.checkDistinct(features, "objective.features");
    const [kinds, isEncoded] = [kindsOf(spec), needsEncoding(spec, keeps)];
    // Hamming only tests cells for equality, so to it an empty cell is one more category.
    const asRead = keeps && similarity === "hamming" ? kinds.map(() => "category" as const) : kinds;
    const definition = similarityNamed(similarity);
    const read = definition.read(
      withKinds(table, features, asRead, spec.like ? isEncoded : definition.takesUnits),
      features,
    );
    const { widths, values } = read;
    const weights = weight ? table.numbers(weight, WEIGHT_RANGE) : new Float64Array(table.rowCount).fill(1);
    if (isEncoded) {
      const count = table.rowCount;
      const parts = weight ? [{ content: await store.put(weights), from: 0, to: count }] : null;
      return { ...(await storeRaw(read, kinds, hasGapAxis(spec, keeps), store)), weights: { count, parts } };
    }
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
  const stored =
    "raw" in chunks[0].content
      ? await encodeChunks(head.file, chunks as Chunk<Unencoded>[], spec, runner)
      : { dimensions: sum(chunks[0].content.widths), pieces: chunks as Chunk<Stored>[] };
  const set = { name: head.file, rowCount, ...stored };
  await warnOfBlanks(set, spec, async (row) => (await locate(row, runner)).place, runner);
  return set;
}

export function warnOfGaps(
  file: string,
  { gaps }: Fitted,
  features: readonly string[] | undefined,
  runner: TaskRunner,
): void {
  if (sum(gaps) === 0) return;
  const where = features ? `, in ${listed(features.filter((_, column) => gaps[column] > 0).map(quote))}` : "";
  runner.warn(
    `${file}: an empty cell counts as the mean of its column. There ${sum(gaps) === 1 ? "is" : "are"} ${counted(sum(gaps), "such cell")}${where}.`,
  );
}

const widthError = (name: string, width: number, other: string, otherWidth: number): InputError =>
  new InputError(`${name}: a row has ${counted(width, "feature")}, and one of ${other} has ${otherWidth}.`);

/** Encodes a set's rows. It fits the encoding to them, unless they are to be `like` another set's. */
async function encodeChunks(
  name: string,
  chunks: Chunk<Unencoded>[],
  { features, similarity, units, like }: Columns,
  runner: TaskRunner,
): Promise<Pick<FeatureSet, "dimensions" | "pieces" | "encoded">> {
  const stride = sum(chunks[0].content.widths);
  checkUnitCount(units, stride, name);
  let encoded = like?.encoded;
  if (encoded && encoded.stride !== stride) throw widthError(name, stride, "the input", encoded.stride);
  if (!encoded) {
    const fitted = await fitChunks(chunks, units, runner);
    warnOfGaps(name, fitted, features, runner);
    encoded = { encoding: fitted.encoding, stride };
  }
  const { encoding } = encoded;
  const stored = await runner.each(
    encodeTask,
    chunks.map(({ content: { raw, weights } }) => ({ name, raw, weights, similarity, encoding })),
  );
  return {
    dimensions: stored[0].dimensions,
    pieces: chunks.map((chunk, i) => ({ ...chunk, content: stored[i] })),
    encoded,
  };
}

export const encodeTask = task(
  "encode-features",
  async (
    input: Pick<Unencoded, "raw" | "weights"> &
      Pick<Columns, "similarity"> & { name: string; encoding: Ref<Encoding> },
    context,
  ) => {
    const { store } = context;
    const encoding = await store.get(input.encoding);
    const values = checkScaled(encodeRows(await readRaw(input.raw, context), encoding), input.name);
    const stored = await storeBlock(
      values,
      await readWeights(input.weights, store),
      { type: input.similarity as string },
      store,
    );
    return { ...stored, dimensions: encodedWidth(encoding) };
  },
);

/** Reads rows from a .npy file. `beside` is the table that it must match row for row, if there is one. */
export async function setOfArray(
  array: NpyArray | NpzMatrix,
  spec: Columns,
  { runner, spareBytes }: Inputs,
  beside?: { table: Aligned; weights: Weights; isShort(columns: number): boolean },
): Promise<FeatureSet> {
  const { similarity, units } = spec;
  const { name } = array.file;
  if (array.kind !== "npy")
    throw new InputError(
      `${name}: these vectors must be a dense array. Only the vectors of facility-location can be sparse.`,
    );
  if (beside) checkRowCount({ name, rows: array.rows }, beside.table);
  const keeps = beside?.table.head.about.keeps;
  const isEncoded = needsEncoding(spec, keeps);
  const short = (!isEncoded && beside?.isShort(array.columns)) || undefined;
  const bytes = (short ? 2 : 4) * array.rows * array.columns;
  if (bytes > spareBytes) {
    const sizes = `${formatBytes(bytes)}, and this machine can spare ${formatBytes(spareBytes)}`;
    throw new InputError(`${name}: the vectors take ${sizes}. Run the job on AWS.`);
  }
  const ranges = await keptChunks(
    { ...array, ...(isEncoded && keeps && { gaps: "anywhere" }) },
    beside?.table.dropped,
    runner,
  );
  const weightsOf = ({ firstRow, rowCount }: Chunk<Rows>): SomeWeights =>
    weightsBetween(beside?.weights ?? null, firstRow, firstRow + rowCount);
  const read = async (): Promise<Pick<FeatureSet, "dimensions" | "pieces" | "encoded">> => {
    if (isEncoded) {
      const outline = {
        widths: new Array(array.columns).fill(1),
        codes: [],
        hasGapAxis: hasGapAxis(spec, keeps),
      };
      const chunks = ranges.map((range) => ({
        ...range,
        content: { ...outline, raw: range.content, weights: weightsOf(range) },
      }));
      return encodeChunks(name, chunks, { ...spec, features: undefined }, runner);
    }
    const stored = await runner.each(
      readVectorsTask,
      ranges.map((range) => ({ rows: range.content, similarity, units, short, weights: weightsOf(range) })),
    );
    return {
      dimensions: array.columns,
      pieces: ranges.map((range, i) => ({ ...range, content: stored[i] })),
    };
  };
  const set = { name, rowCount: beside?.table.rowCount ?? array.rows, ...(await read()), short };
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
  columns: Columns,
  inputs: Inputs,
): Promise<FeatureSet> {
  const spec = { ...columns, like: { encoded: main.encoded } };
  const table = isNumpyPath(path) ? undefined : await inputs.readTable(path, featureTable, spec);
  if (table?.rowCount === 0)
    return { name: table.head.file, rowCount: 0, dimensions: main.dimensions, pieces: [] };
  const set = await (table
    ? setOfTable(table, spec, inputs.runner)
    : setOfArray(await inputs.openArray(path), spec, inputs));
  if (set.dimensions === main.dimensions) return set;
  throw widthError(set.name, set.dimensions, main.name, main.dimensions);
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
