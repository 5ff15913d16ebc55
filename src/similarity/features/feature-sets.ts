/** Reads rows of numbers that similarities are computed from: columns of a table, or a .npy file. */

import type { Floats } from "../../input/numpy/header.ts";
import { keptShares, type Rows, rowsIn } from "../../input/numpy/npy.ts";
import { WEIGHT_RANGE } from "../../objectives/base/preparation.ts";
import { sum } from "../../shared/arrays.ts";
import { InputError } from "../../shared/errors.ts";
import { isNumpyPath } from "../../shared/storage/location.ts";
import { type Crew, task } from "../../shared/tasks/task.ts";
import { counted, formatBytes } from "../../shared/wording.ts";
import { isUsable, LARGEST_NUMBER } from "../../table/cells.ts";
import {
  type Aligned,
  checkRowCount,
  fileRowOf,
  type Inputs,
  type Piece,
  type PieceReader,
  type ReadTable,
} from "../../table/chunks.ts";
import { cellError, type Range, raggedCause } from "../../table/errors.ts";
import type { SimilaritySpec } from "../keys.ts";
import { onGlobe, type Stored, storeBlock } from "./blocks.ts";
import { readWeights, type SomeWeights, type Weights, weightsBetween } from "./weights.ts";

export interface FeatureSet {
  /** The file's. */
  name: string;
  rowCount: number;
  dimensions: number;
  pieces: Piece<Stored>[];
}

export type FeaturePiece = Stored & { widths: number[] };

type Columns = Pick<SimilaritySpec, "features" | "similarity" | "units" | "weight">;

const rangeUnder = (similarity: Columns["similarity"]): Range | undefined =>
  similarity === "jaccard"
    ? { min: 0, max: Infinity, rule: "under jaccard a feature is 0 if absent, and above 0 if present" }
    : undefined;

function inUnits(values: Floats, units: number[] | undefined, dimensions: number, file: string): Floats {
  if (!units || values.length === 0) return values;
  if (units.length !== dimensions)
    throw new InputError(
      `${file}: objective.units has ${counted(units.length, "number")}, and a row has ${counted(dimensions, "feature")}.`,
    );
  const scaled = Float64Array.from(values, (value, at) => value / units[at % dimensions]);
  if (scaled.every(isUsable)) return scaled;
  throw new InputError(
    `${file}: one of objective.units is so small that a feature passes ±${LARGEST_NUMBER}.`,
  );
}

export const featureTable: PieceReader<Columns, FeaturePiece> = {
  name: "features",
  columns: ({ features = [], weight = [] }) => features.concat(weight),
  async read(table, { features = [], similarity, units, weight }, store) {
    table.checkDistinct(features, "objective.features");
    const { widths, values } =
      similarity === "geo"
        ? { widths: [1, 1], values: onGlobe(table, features) }
        : similarity === "hamming"
          ? table.categories(features)
          : table.features(features, rangeUnder(similarity));
    const weights = weight ? table.numbers(weight, WEIGHT_RANGE) : new Float64Array(table.rowCount).fill(1);
    return {
      ...(await storeBlock(inUnits(values, units, sum(widths), table.file), weights, similarity, store)),
      widths,
    };
  },
};

/** A column's lists must have one length in all the pieces. */
export async function checkWidths(
  { head, pieces, locate }: ReadTable<{ widths: number[] }>,
  features: readonly string[],
  crew: Crew,
): Promise<void> {
  const { widths } = pieces[0].content;
  for (const { firstRow, content } of pieces) {
    const column = content.widths.findIndex((width, i) => width !== widths[i]);
    if (column < 0) continue;
    const cause = raggedCause(
      content.widths[column],
      (await locate(firstRow - 1, crew)).place,
      widths[column],
    );
    throw cellError(head.file, (await locate(firstRow, crew)).place, features[column], cause);
  }
}

export async function setOfTable(
  table: ReadTable<FeaturePiece>,
  spec: Columns,
  crew: Crew,
): Promise<FeatureSet> {
  const { head, rowCount, pieces, locate } = table;
  await checkWidths(table, spec.features as string[], crew);
  const set = { name: head.file, rowCount, dimensions: sum(pieces[0].content.widths), pieces };
  await warnOfBlanks(set, spec, async (row) => (await locate(row, crew)).place, crew);
  return set;
}

/** `beside` is the table that it must match row for row, if any. */
export async function setOfArray(
  path: string,
  { similarity, units }: Columns,
  { crew, openArray, spareBytes }: Inputs,
  beside?: { table: Aligned; weights: Weights },
): Promise<FeatureSet> {
  const array = await openArray(path);
  const { name } = array.file;
  if (array.kind !== "npy")
    throw new InputError(`${name}: vectors must be a dense .npy array, not a sparse matrix`);
  if (beside) checkRowCount({ name, rows: array.rows }, beside.table);
  const bytes = 4 * array.rows * array.columns;
  if (bytes > spareBytes) {
    const sizes = `${formatBytes(bytes)}, and this machine can spare ${formatBytes(spareBytes)}`;
    throw new InputError(`${name}: the vectors take ${sizes}. Run the job on AWS.`);
  }
  const shares = await keptShares(array, beside?.table.dropped, crew);
  const stored = await crew.each(
    readVectorsTask,
    shares.map(({ content: rows, firstRow, rowCount }) => ({
      rows,
      similarity,
      units,
      weights: weightsBetween(beside?.weights ?? null, firstRow, firstRow + rowCount),
    })),
  );
  const pieces = shares.map((share, i) => ({ ...share, content: stored[i] }));
  const set = { name, rowCount: beside?.table.rowCount ?? array.rows, dimensions: array.columns, pieces };
  await warnOfBlanks(
    set,
    { similarity },
    async (row) => `row ${fileRowOf(beside?.table.dropped, row) + 1}`,
    crew,
  );
  return set;
}

/** Another file's rows, to be compared with those of `main`. */
export async function setBeside(
  main: FeatureSet,
  path: string,
  spec: Columns,
  inputs: Inputs,
): Promise<FeatureSet> {
  const table = isNumpyPath(path) ? undefined : await inputs.readTable(path, featureTable, spec);
  if (table?.rowCount === 0)
    return { name: table.head.file, rowCount: 0, dimensions: main.dimensions, pieces: [] };
  const set = await (table ? setOfTable(table, spec, inputs.crew) : setOfArray(path, spec, inputs));
  if (set.dimensions === main.dimensions) return set;
  throw new InputError(
    `${set.name}: a row has ${counted(set.dimensions, "feature")}, and one of ${main.name} has ${main.dimensions}.`,
  );
}

export const readVectorsTask = task(
  "read-vectors",
  async (
    { rows, similarity, units, weights }: Columns & { rows: Rows; weights: SomeWeights },
    bench,
  ): Promise<Stored> => {
    const values = inUnits(
      await rowsIn(rows, bench, rangeUnder(similarity)),
      units,
      rows.array.columns,
      rows.array.file.name,
    );
    return storeBlock(values, await readWeights(weights, bench.store), similarity, bench.store);
  },
);

async function warnOfBlanks(
  { name, pieces }: FeatureSet,
  { similarity }: Columns,
  placeOf: (row: number) => Promise<string>,
  crew: Crew,
): Promise<void> {
  const first = pieces.find(({ content }) => content.blank.count > 0);
  if (!first) return;
  const count = sum(pieces.map(({ content }) => content.blank.count));
  const where = `${counted(count, "row")}, starting at ${await placeOf(first.firstRow + first.content.blank.first)}`;
  crew.warn(`${name}: every feature is 0 in ${where}. Under ${similarity} such a row is similar to nothing.`);
}
