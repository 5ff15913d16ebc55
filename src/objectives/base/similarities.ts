/**
 * The similarities behind facility location and its kin. A term is a row to represent, and a row offers it their
 * similarity times the term's weight. With `neighbors: K`, only the term's K nearest rows do.
 */

import { NPY_TASKS } from "../../input/numpy/npy.ts";
import { sum } from "../../shared/arrays.ts";
import { isNumpyPath } from "../../shared/storage/location.ts";
import type { Ref } from "../../shared/storage/store.ts";
import type { Task } from "../../shared/tasks/task.ts";
import { pointPairsTask } from "../../similarity/all-pairs/point-pairs.ts";
import { vectorPairsTask } from "../../similarity/all-pairs/vector-pairs.ts";
import { type FeatureSource, featureShards, gatherFeatures } from "../../similarity/build/from-features.ts";
import { gatherMatrix, type MatrixSource, matrixShards } from "../../similarity/build/from-matrix.ts";
import { limitTask } from "../../similarity/build/references.ts";
import { frameTask } from "../../similarity/features/centring.ts";
import { DIAMETER_TASKS } from "../../similarity/features/diameter.ts";
import {
  type FeaturePiece,
  featureTable,
  readVectorsTask,
  setOfArray,
  setOfTable,
} from "../../similarity/features/feature-sets.ts";
import { NEARNESS_TASKS } from "../../similarity/features/nearness.ts";
import { takeTask } from "../../similarity/features/vector-rows.ts";
import { type Data, sizeOf } from "../../similarity/graph.ts";
import type { SimilaritySpec } from "../../similarity/keys.ts";
import { DENSE_MATRIX_TASKS, entryBytesOf } from "../../similarity/matrix/dense-matrix.ts";
import { SPARSE_MATRIX_TASKS } from "../../similarity/matrix/sparse-matrix.ts";
import { APPROXIMATE_TASKS } from "../../similarity/neighbours/approximate.ts";
import { POINT_NEIGHBOUR_TASKS } from "../../similarity/neighbours/point-neighbours.ts";
import { exactSearchTask } from "../../similarity/neighbours/vector-neighbours.ts";
import { partOf } from "../../table/chunks.ts";
import { type Ids, readIds } from "../../table/edges.ts";
import { REFERENCE_KEYS } from "../traits.ts";
import { type Objective, type Side, type Survey, WEIGHT_RANGE } from "./preparation.ts";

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
