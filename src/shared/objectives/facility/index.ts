/**
 * The similarities behind facility location and its kin. A term is a row to represent, and a row offers it their
 * similarity times the term's weight. With `neighbors: K`, only the term's K nearest rows do.
 */
import { sum } from "../../arrays.ts";
import { partOf } from "../../inputs.ts";
import type { SimilaritySpec } from "../../job/similarities.ts";
import { REFERENCE_KEYS } from "../../job/traits.ts";
import { NPY_TASKS } from "../../numpy/npy.ts";
import { isNumpyPath } from "../../storage/location.ts";
import type { Ref } from "../../storage/store.ts";
import type { Task } from "../../task.ts";
import { type Ids, readIds } from "../edges.ts";
import { type Objective, type Side, type Survey, WEIGHT_RANGE } from "../objective.ts";
import { APPROXIMATE_TASKS } from "./approximate.ts";
import { DENSE_MATRIX_TASKS, entryBytesOf } from "./dense-matrix.ts";
import { DIAMETER_TASKS } from "./diameter.ts";
import { type FeaturePiece, featureTable, readVectorsTask, setOfArray, setOfTable } from "./feature-sets.ts";
import { frameTask } from "./frame.ts";
import { type FeatureSource, featureShards, gatherFeatures } from "./from-features.ts";
import { gatherMatrix, type MatrixSource, matrixShards } from "./from-matrix.ts";
import { type Data, sizeOf } from "./graph.ts";
import { NEARNESS_TASKS } from "./nearness.ts";
import { POINT_NEIGHBOUR_TASKS } from "./point-neighbours.ts";
import { pointPairsTask } from "./point-pairs.ts";
import { limitTask } from "./references.ts";
import { SPARSE_MATRIX_TASKS } from "./sparse-matrix.ts";
import { exactSearchTask } from "./vector-neighbours.ts";
import { vectorPairsTask } from "./vector-pairs.ts";
import { takeTask } from "./vector-rows.ts";

/** Where the similarities come from another file, the table gives only weights, and ids for a table of pairs. */
export interface SimilarityContent {
  features?: FeaturePiece;
  weights?: Ref<Float64Array>;
  ids: Ids;
}

export type SimilaritySource = FeatureSource | MatrixSource;

const hasPairs = ({ matrix }: SimilaritySpec): boolean => matrix !== undefined && !isNumpyPath(matrix);

export const similarities: Objective<SimilaritySpec, SimilarityContent, SimilaritySource> = {
  sideFiles: (spec) =>
    [
      spec.vectors,
      spec.matrix,
      spec.represent?.path,
      ...REFERENCE_KEYS.map((key) => spec[key]?.path),
    ].flatMap((path) => path ?? []),

  usesCells: (spec) =>
    (spec.features ?? spec.weight) !== undefined ||
    hasPairs(spec) ||
    REFERENCE_KEYS.some((key) => spec[key]?.ids ?? spec[key]?.where),

  async readPiece(table, spec, store, id) {
    if (spec.features) return { features: await featureTable.read(table, spec, store), ids: null };
    return {
      ids: hasPairs(spec) ? await readIds(table, store, id) : null,
      ...(spec.weight && { weights: await store.put(table.numbers(spec.weight, WEIGHT_RANGE)) }),
    };
  },

  size: (spec, survey) => sizeOf(spec, dataOf(spec, survey), survey.denseBytes),

  async gather(spec, table, inputs) {
    const { scale, similarity, vectors } = spec;
    const { crew } = inputs;
    if (scale !== undefined && similarity !== "euclidean" && similarity !== "geo")
      crew.warn(`objective.scale has no effect on ${similarity} similarity.`);
    const weights = spec.weight ? partOf(table, ({ weights }) => weights as Ref<Float64Array>).pieces : null;
    if (spec.matrix)
      return gatherMatrix(
        spec,
        partOf(table, ({ ids }) => ids),
        weights,
        inputs,
      );
    const main = await (vectors
      ? setOfArray(vectors, spec, inputs, { table, weights })
      : setOfTable(
          partOf(table, ({ features }) => features as FeaturePiece),
          spec,
          crew,
        ));
    return gatherFeatures(spec, main, inputs);
  },

  buildShards: (source, count, crew, size) =>
    "matrix" in source ? matrixShards(source, size, count, crew) : featureShards(source, size, count, crew),
};

export function dataOf(spec: SimilaritySpec, { rowCount, pieces, sides }: Survey<SimilarityContent>): Data {
  const { features } = pieces[0].content;
  const counts = { rowCount, termCount: sides.get(spec.represent?.path)?.rows ?? rowCount };
  if (features) return { ...counts, dimensions: sum(features.widths) };
  const side = sides.get(spec.vectors ?? spec.matrix) as Side;
  if (side.kind === "table") return { ...counts, givenEntries: side.rows * (spec.directed ? 1 : 2) };
  if (spec.vectors) return { ...counts, dimensions: side.columns };
  return {
    rowCount,
    termCount: side.rows,
    ...(side.kind === "npz" ? { givenEntries: side.entryCount } : { matrixEntryBytes: entryBytesOf(side) }),
  };
}

export const FACILITY_TASKS: Task[] = [
  ...NPY_TASKS,
  readVectorsTask,
  frameTask,
  takeTask,
  ...DIAMETER_TASKS,
  ...NEARNESS_TASKS,
  limitTask,
  pointPairsTask,
  ...POINT_NEIGHBOUR_TASKS,
  vectorPairsTask,
  exactSearchTask,
  ...APPROXIMATE_TASKS,
  ...DENSE_MATRIX_TASKS,
  ...SPARSE_MATRIX_TASKS,
];
