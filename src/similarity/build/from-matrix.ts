/** Similarities that the user has computed. */

import type { NpyArray } from "../../input/numpy/npy.ts";
import type { NpzMatrix } from "../../input/numpy/npz.ts";
import type { Prepared, Size } from "../../objectives/base/preparation.ts";
import { InputError } from "../../shared/errors.ts";
import { isNumpyPath } from "../../shared/storage/location.ts";
import type { Crew } from "../../shared/tasks/task.ts";
import { formatNumber } from "../../shared/wording.ts";
import { type Aligned, checkRowCount, type Inputs, type ReadTable } from "../../table/chunks.ts";
import { type Ids, readEdges } from "../../table/edges.ts";
import type { Weights } from "../features/weights.ts";
import type { Graph } from "../graph.ts";
import type { SimilaritySpec } from "../keys.ts";
import { denseMatrixShards, scanMatrix } from "../matrix/dense-matrix.ts";
import { type Entries, readNpzTask, sparseMatrixShards, tallyTask } from "../matrix/sparse-matrix.ts";
import { warnOfEntries } from "../matrix/tally.ts";
import { type ListedRows, limited, listedRows } from "./references.ts";

export interface MatrixSource {
  rowCount: number;
  termCount: number;
  listed: ListedRows[];
  weights: Weights;
  diagonal?: number;
  matrix: NpyArray | Entries;
}

export async function gatherMatrix(
  spec: SimilaritySpec,
  table: ReadTable<Ids>,
  weights: Weights,
  inputs: Inputs,
): Promise<MatrixSource> {
  const { matrix: path = "", diagonal, source = "source", target = "target", value = "similarity" } = spec;
  const { crew } = inputs;
  const common = {
    rowCount: table.rowCount,
    termCount: table.rowCount,
    listed: listedRows(spec, inputs),
    weights,
    diagonal,
  };
  const sparse = async (file: string, matrix: Entries): Promise<MatrixSource> => {
    warnOfEntries(file, await crew.each(tallyTask, matrix.pieces), common, crew);
    return { ...common, matrix };
  };
  if (!isNumpyPath(path)) {
    const { head, pieces } = await readEdges(
      path,
      { source, target, weight: value, signed: true },
      table,
      inputs,
    );
    if (pieces.length === 0) crew.warn(`${head.file}: there are no pairs, so no row represents another.`);
    return sparse(head.file, {
      pieces: pieces.map(({ content }) => content),
      mirrored: !spec.directed,
      repeats: "largest",
    });
  }

  const array = await openMatrix(spec, table, inputs);
  const { file } = array;
  common.termCount = array.rows;
  if (array.kind === "npz")
    return sparse(file.name, {
      pieces: (await crew.each(readNpzTask, [{ matrix: array }]))[0],
      mirrored: false,
      repeats: "sum",
    });
  warnOfEntries(file.name, await scanMatrix(array, crew), common, crew);
  return { ...common, matrix: array };
}

/** It has a column for each row of the table. Its rows are those to represent, which for some objectives may be others. */
export async function openMatrix(
  spec: SimilaritySpec,
  table: Aligned,
  { openArray }: Inputs,
): Promise<NpyArray | NpzMatrix> {
  const array = await openArray(spec.matrix as string);
  const { file, rows, columns } = array;
  if (rows === columns) {
    checkRowCount({ name: file.name, rows, whole: true }, table);
    return array;
  }
  const mayRepresentOthers =
    ["facility-location", "saturated-coverage"].includes(spec.type) &&
    (spec.weight ?? spec.diagonal) === undefined;
  if (mayRepresentOthers && columns === table.rowCount && table.dropped.length === 0) return array;
  const shape = `${formatNumber(rows)} × ${formatNumber(columns)}`;
  const or = mayRepresentOthers
    ? " To represent other rows, give it a column for each row of input.path."
    : "";
  throw new InputError(
    `${file.name}: a matrix must be square, and this is ${shape}. Embeddings go under objective.vectors.${or}`,
  );
}

export async function matrixShards(
  { matrix, listed, ...rest }: MatrixSource,
  size: Size,
  count: number,
  crew: Crew,
): Promise<Prepared> {
  const settings = { ...rest, neighbors: (size.graph as Graph).neighbors };
  const shards =
    "pieces" in matrix
      ? sparseMatrixShards(matrix, settings, count, crew)
      : denseMatrixShards(matrix, settings, count, crew);
  return limited(await shards, listed, 0, crew);
}
