/** Similarities that the user has computed. */
import { InputError } from "../../errors.ts";
import type { Inputs, ReadTable } from "../../inputs.ts";
import type { FacilityLocationSpec } from "../../job/objectives.ts";
import type { NpyArray } from "../../numpy/npy.ts";
import { isNumpyPath } from "../../storage/location.ts";
import type { Crew } from "../../task.ts";
import { formatNumber } from "../../wording.ts";
import { type Ids, readEdges } from "../edges.ts";
import type { Built, Size } from "../objective.ts";
import { denseMatrixShards, scanMatrix } from "./dense-matrix.ts";
import { warnOfEntries } from "./given.ts";
import type { Graph } from "./graph.ts";
import { type Entries, readNpzTask, sparseMatrixShards, tallyTask } from "./sparse-matrix.ts";
import { checkRowCount, type Weights } from "./weights.ts";

export interface MatrixSource {
  rowCount: number;
  weights: Weights;
  diagonal?: number;
  matrix: NpyArray | Entries;
}

export async function gatherMatrix(
  spec: FacilityLocationSpec,
  table: ReadTable<Ids>,
  weights: Weights,
  inputs: Inputs,
): Promise<MatrixSource> {
  const { matrix: path = "", diagonal, source = "source", target = "target", value = "similarity" } = spec;
  const { crew } = inputs;
  const common = { rowCount: table.rowCount, weights, diagonal };
  const sparse = async (file: string, matrix: Entries): Promise<MatrixSource> => {
    warnOfEntries(file, await crew.each(tallyTask, matrix.pieces), diagonal, crew);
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

  const array = await inputs.openArray(path);
  const { file, rows, columns } = array;
  if (rows !== columns) {
    const shape = `${formatNumber(rows)} × ${formatNumber(columns)}`;
    throw new InputError(
      `${file.name}: a matrix must be square, and this is ${shape}. Embeddings go under objective.vectors.`,
    );
  }
  checkRowCount({ name: file.name, rows }, { name: table.head.file, rows: table.rowCount });
  if (array.kind === "npz")
    return sparse(file.name, {
      pieces: (await crew.each(readNpzTask, [array]))[0],
      mirrored: false,
      repeats: "sum",
    });
  warnOfEntries(file.name, await scanMatrix(array, crew), diagonal, crew);
  return { ...common, matrix: array };
}

export async function matrixShards(
  { matrix, ...rest }: MatrixSource,
  size: Size,
  count: number,
  crew: Crew,
): Promise<Built> {
  const settings = { ...rest, neighbors: (size.graph as Graph).neighbors };
  const shards =
    "pieces" in matrix
      ? sparseMatrixShards(matrix, settings, count, crew)
      : denseMatrixShards(matrix, settings, count, crew);
  return { shards: await shards };
}
