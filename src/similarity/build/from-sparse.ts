/** Prepares facility location on text, or on the rows of a sparse matrix. */

import type { Inputs } from "../../input/inputs.ts";
import type { NpzMatrix } from "../../input/numpy/npz.ts";
import type { Graph, Size } from "../../oracles/shards/size.ts";
import { sum } from "../../shared/arrays.ts";
import { InputError } from "../../shared/errors.ts";
import type { Store } from "../../shared/storage/store.ts";
import { type DataSizes, type TaskWave, wave } from "../../shared/tasks/cost.ts";
import type { TaskRunner } from "../../shared/tasks/task.ts";
import { counted } from "../../shared/wording.ts";
import { type Aligned, checkRowCount, fileRowOf, partOf, type ReadTable } from "../../table/chunks.ts";
import { withKinds } from "../../table/kinds.ts";
import type { Table } from "../../table/table.ts";
import { dimensionsOf } from "../features/encoding.ts";
import { checkWidths, warnOfGaps } from "../features/feature-sets.ts";
import { fitChunks, outlineOf, type RawChunk, storeRaw } from "../features/raw-rows.ts";
import type { Weights } from "../features/weights.ts";
import { kindsOf, REFERENCE_KEYS, type SimilaritySpec } from "../keys.ts";
import type { Space } from "../passes/space.ts";
import { type SparseData, sparseDimensions } from "../sparse/plan.ts";
import { countWords, readMatrix, type SparseChunk } from "../sparse/read.ts";
import { type SparseSet, sparseSet } from "../sparse/unit-vectors.ts";

const DENSE_ONLY = [
  "units",
  "neighbors",
  "search",
  "recall",
  "radius",
  "represent",
  ...REFERENCE_KEYS,
] as const;

/** The measured time to find and store one entry of a shard. */
const SECONDS_PER_ENTRY = 1e-6;

export interface TextChunk extends SparseChunk {
  /** The features that are not text, if there are any. */
  others?: RawChunk;
}

export interface SparseSource {
  sparse: SparseSet;
  width: number;
}

function splitFeatures(spec: SimilaritySpec): Record<"texts" | "others", string[]> {
  const [{ features = [] }, kinds] = [spec, kindsOf(spec)];
  return {
    texts: features.filter((_, i) => kinds[i] === "text"),
    others: features.filter((_, i) => kinds[i] !== "text"),
  };
}

export async function readText(table: Table, spec: SimilaritySpec, store: Store): Promise<TextChunk> {
  table.checkDistinct(spec.features as string[], "objective.features");
  const { texts, others } = splitFeatures(spec);
  const kinds = kindsOf({ ...spec, features: others });
  const read = others.length > 0 && withKinds(table, others, kinds, true).features(others);
  return {
    ...(await countWords(table, texts, store)),
    ...(read && { others: await storeRaw(read, kinds, false, store) }),
  };
}

const widthIn = (chunks: readonly TextChunk[]): number =>
  chunks[0].others ? dimensionsOf(outlineOf(chunks.map(({ others }) => others as RawChunk))) : 0;

/** `chunks` may be a sample of the `rowCount` rows. */
export function textData(chunks: ReadTable<TextChunk>["chunks"], rowCount: number): SparseData {
  const perRow =
    sum(chunks.map(({ content }) => content.entryCount)) / sum(chunks.map((chunk) => chunk.rowCount));
  return {
    rowCount,
    entryCount: Math.round(perRow * rowCount),
    width: widthIn(chunks.map(({ content }) => content)),
  };
}

function checkKeys(spec: SimilaritySpec, file: string, what: string): void {
  const key = DENSE_ONLY.find((key) => spec[key] !== undefined);
  if (key)
    throw new InputError(
      `${file}: objective.${key} does not apply to ${what}. It needs dense vectors, such as embeddings.`,
    );
  if (spec.similarity !== "cosine")
    throw new InputError(`${file}: objective.similarity must be cosine for ${what}.`);
}

function warnOfBlanks(
  file: string,
  { blank }: SparseSet,
  { dropped }: Aligned,
  lacking: string,
  runner: TaskRunner,
): void {
  if (blank)
    runner.warn(
      `${file}: there are no ${lacking} in ${counted(blank.count, "row")}, starting at row ${fileRowOf(dropped, blank.first) + 1}. Such a row is similar to nothing.`,
    );
}

export async function gatherText(
  spec: SimilaritySpec,
  table: ReadTable<TextChunk>,
  weights: Weights,
  { runner }: Inputs,
): Promise<SparseSource> {
  const { file } = table.head;
  checkKeys(spec, file, "text");
  const names = splitFeatures(spec).others;
  const raw = names.length > 0 ? partOf(table, ({ others }) => others as RawChunk) : undefined;
  if (raw) await checkWidths(raw, names, runner);
  const others = raw && { ...(await fitChunks(raw.chunks, "auto", runner)), chunks: raw.chunks };
  if (others) warnOfGaps(file, others, names, runner);
  const sparse = await sparseSet(table.chunks, { isText: true, weights, others }, runner);
  warnOfBlanks(file, sparse, table, "words", runner);
  return { sparse, width: widthIn(table.chunks.map(({ content }) => content)) };
}

export async function gatherSparse(
  spec: SimilaritySpec,
  matrix: NpzMatrix,
  table: Aligned,
  weights: Weights,
  { runner }: Inputs,
): Promise<SparseSource> {
  const { name } = matrix.file;
  checkKeys(spec, name, "sparse vectors");
  checkRowCount({ name, rows: matrix.rows }, table);
  const sparse = await sparseSet(
    await readMatrix(matrix, table.dropped, runner),
    { isText: false, weights },
    runner,
  );
  warnOfBlanks(name, sparse, table, "values but 0", runner);
  return { sparse, width: 0 };
}

export function sparseSpace({ sparse: { chunks, rowCount, overlap }, width }: SparseSource): Space {
  return {
    terms: chunks.map(({ content, firstRow, rowCount }) => ({
      sparse: content,
      first: firstRow,
      count: rowCount,
    })),
    sparse: { table: { chunks, rowCount }, wide: true, dimensions: sparseDimensions(overlap, width) },
  };
}

/** The cost of the vectors and the shards. */
export function sparseWaves(
  { entryCount, bytes, graph }: Size,
  { chunks, shards, tableBytes, arrayBytes }: DataSizes,
): TaskWave[] {
  const rowBytes = tableBytes + arrayBytes;
  const seconds = entryCount * SECONDS_PER_ENTRY * ((graph as Graph).neighbors === null ? 0.1 : 1);
  return [
    wave({ name: "sparse-unit-vectors" }, chunks, { gets: 3, puts: 1, bytes: 2 * rowBytes }),
    wave({ name: "sparse-neighbours" }, shards, {
      gets: 3,
      puts: 1,
      bytes: bytes + shards * rowBytes,
      seconds,
    }),
  ];
}
