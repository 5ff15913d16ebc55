/** Builds shards from similarities that the user has computed. */

import type { Inputs } from "../../input/inputs.ts";
import type { NpyArray } from "../../input/numpy/npy.ts";
import type { NpzMatrix } from "../../input/numpy/npz.ts";
import type { Shard } from "../../oracles/base/aggregation.ts";
import type { Graph, Size } from "../../oracles/shards/size.ts";
import { InputError } from "../../shared/errors.ts";
import { isNumpyPath } from "../../shared/storage/location.ts";
import type { Ref } from "../../shared/storage/store.ts";
import type { TaskRunner } from "../../shared/tasks/task.ts";
import { formatNumber } from "../../shared/wording.ts";
import { type Aligned, checkRowCount, type ReadTable } from "../../table/chunks.ts";
import { type Ids, readEdges } from "../../table/edges.ts";
import type { Weights } from "../features/weights.ts";
import type { SimilaritySpec } from "../keys.ts";
import { denseMatrixShards, scanMatrix } from "../matrix/dense-matrix.ts";
import { type Entries, readNpzTask, sparseMatrixShards, tallyTask } from "../matrix/sparse-matrix.ts";
import { checkEntries, DISTANCE_RANGE } from "../matrix/tally.ts";
import { clampEntries, type ListedRows, listedRows } from "./references.ts";

export interface MatrixSource {
  rowCount: number;
  termCount: number;
  listed: ListedRows[];
  weights: Weights;
  diagonal?: number;
  /** Set if the entries are distances, which are subtracted from it. */
  constant?: number;
  matrix: NpyArray | Entries;
}

export interface MatrixOptions {
  /** Whether the objective allows a matrix that is not square, whose rows are other things to represent. */
  mayRepresentOthers: boolean;
}

export async function gatherMatrix(
  spec: SimilaritySpec,
  table: ReadTable<Ids>,
  weights: Weights,
  inputs: Inputs,
  options: MatrixOptions,
): Promise<MatrixSource> {
  const { matrix: path = "", diagonal, distances, source = "source", target = "target" } = spec;
  const { value = distances ? "distance" : "similarity" } = spec;
  const { runner } = inputs;
  const range = distances ? DISTANCE_RANGE : undefined;
  const common = {
    rowCount: table.rowCount,
    termCount: table.rowCount,
    listed: listedRows(spec, inputs),
    weights,
    diagonal,
  };
  const sparse = async (file: string, matrix: Entries): Promise<MatrixSource> => {
    const constant = checkEntries(
      file,
      await runner.each(tallyTask, matrix.pieces),
      { ...common, distances },
      runner,
    );
    // A sparse matrix does not store its zeros, so it cannot say that a row is at distance 0 from itself.
    return {
      ...common,
      matrix,
      constant,
      ...(constant && common.termCount === common.rowCount && { diagonal: constant }),
    };
  };
  if (!isNumpyPath(path)) {
    const { head, chunks } = await readEdges(
      path,
      { source, target, weight: value, signed: true, range },
      table,
      inputs,
    );
    if (chunks.length === 0) runner.warn(`${head.file}: there are no pairs, so no row represents another.`);
    return sparse(head.file, {
      pieces: chunks.map(({ content }) => content),
      mirrored: !spec.directed,
      repeats: "largest",
    });
  }

  const array = await openMatrix(spec, table, inputs, options);
  const { file } = array;
  common.termCount = array.rows;
  if (array.kind === "npz")
    return sparse(file.name, {
      pieces: (await runner.each(readNpzTask, [{ matrix: array, range }]))[0],
      mirrored: false,
      repeats: "sum",
    });
  const constant = checkEntries(
    file.name,
    await scanMatrix(array, Boolean(distances), runner),
    { ...common, distances },
    runner,
  );
  return { ...common, constant, matrix: array };
}

/**
 * Opens a matrix, and checks its shape. It must have a column for each row of the table. Its rows are the rows to
 * represent, which some objectives allow to be others.
 */
export async function openMatrix(
  spec: SimilaritySpec,
  table: Aligned,
  { openArray }: Inputs,
  options: MatrixOptions,
): Promise<NpyArray | NpzMatrix> {
  const array = await openArray(spec.matrix as string);
  const { file, rows, columns } = array;
  if (rows === columns) {
    checkRowCount({ name: file.name, rows, whole: true }, table);
    return array;
  }
  const mayRepresentOthers = options.mayRepresentOthers && (spec.weight ?? spec.diagonal) === undefined;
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
  runner: TaskRunner,
): Promise<Ref<Shard>[]> {
  if (size.passes) size.passes.constant = rest.constant;
  const settings = { ...rest, neighbors: (size.graph as Graph).neighbors };
  const shards =
    "pieces" in matrix
      ? sparseMatrixShards(matrix, settings, count, runner)
      : denseMatrixShards(matrix, settings, count, runner);
  return clampEntries(await shards, { limits: listed, slack: 0 }, runner);
}
