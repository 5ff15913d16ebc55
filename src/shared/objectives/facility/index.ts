/**
 * f(S) = Σ over rows t of weight(t) × the largest similarity(t, e) for e in S.
 * With `neighbors: K`, only t's K nearest rows count as e. A term is a row to represent.
 */
import { sum } from "../../arrays.ts";
import { partOf } from "../../inputs.ts";
import type { FacilityLocationSpec } from "../../job/objectives.ts";
import { NPY_TASKS } from "../../numpy/npy.ts";
import { isNumpyPath } from "../../storage/location.ts";
import type { Ref } from "../../storage/store.ts";
import type { Task } from "../../task.ts";
import { type Ids, readIds } from "../edges.ts";
import { type Objective, type Survey, WEIGHT_RANGE } from "../objective.ts";
import { APPROXIMATE_TASKS } from "./approximate.ts";
import { DENSE_MATRIX_TASKS, entryBytesOf } from "./dense-matrix.ts";
import { DIAMETER_TASKS } from "./diameter.ts";
import { frameTask } from "./frame.ts";
import {
  type FeaturePiece,
  type FeatureSource,
  featureShards,
  gatherFeatures,
  gatherVectors,
  readFeatures,
  readVectorsTask,
} from "./from-features.ts";
import { gatherMatrix, type MatrixSource, matrixShards } from "./from-matrix.ts";
import { type Data, sizeOf } from "./graph.ts";
import { POINT_NEIGHBOUR_TASKS } from "./point-neighbours.ts";
import { pointPairsTask } from "./point-pairs.ts";
import { SPARSE_MATRIX_TASKS } from "./sparse-matrix.ts";
import { exactSearchTask } from "./vector-neighbours.ts";
import { vectorPairsTask } from "./vector-pairs.ts";
import { takeTask } from "./vector-rows.ts";

/** Where the similarities come from another file, the table gives only weights, and ids for a table of pairs. */
interface Content {
  features?: FeaturePiece;
  weights?: Ref<Float64Array>;
  ids: Ids;
}

const hasPairs = ({ matrix }: FacilityLocationSpec): boolean => matrix !== undefined && !isNumpyPath(matrix);

export const facilityLocation: Objective<FacilityLocationSpec, Content, FeatureSource | MatrixSource> = {
  sideFiles: ({ vectors, matrix }) => [vectors ?? matrix ?? []].flat(),

  usesCells: (spec) => spec.features !== undefined || spec.weight !== undefined || hasPairs(spec),

  async readPiece(table, spec, store, id) {
    const weights = (): Float64Array =>
      spec.weight ? table.numbers(spec.weight, WEIGHT_RANGE) : new Float64Array(table.rowCount).fill(1);
    if (spec.features) return { features: await readFeatures(table, spec, weights, store), ids: null };
    return {
      ids: hasPairs(spec) ? await readIds(table, store, id) : null,
      ...(spec.weight && { weights: await store.put(weights()) }),
    };
  },

  size: (spec, survey) => sizeOf(spec, dataOf(spec, survey), survey.denseBytes),

  gather(spec, table, inputs) {
    const { scale, similarity } = spec;
    if (scale !== undefined && (similarity === "cosine" || similarity === "squared-euclidean"))
      inputs.crew.warn(`objective.scale has no effect on ${similarity} similarity.`);
    if (spec.features)
      return gatherFeatures(
        spec,
        partOf(table, ({ features }) => features as FeaturePiece),
        inputs,
      );
    const weights = spec.weight ? partOf(table, ({ weights }) => weights as Ref<Float64Array>).pieces : null;
    if (spec.vectors) return gatherVectors(spec, table, weights, inputs);
    return gatherMatrix(
      spec,
      partOf(table, ({ ids }) => ids),
      weights,
      inputs,
    );
  },

  buildShards: (source, count, crew, size) =>
    "matrix" in source ? matrixShards(source, size, count, crew) : featureShards(source, size, count, crew),
};

function dataOf(spec: FacilityLocationSpec, { rowCount, pieces, sideRows, array }: Survey<Content>): Data {
  const { features } = pieces[0].content;
  if (features) return { rowCount, dimensions: sum(features.widths) };
  if (!array) return { rowCount, givenEntries: sideRows * (spec.directed ? 1 : 2) };
  if (spec.vectors) return { rowCount, dimensions: array.columns };
  return {
    rowCount,
    ...(array.kind === "npz"
      ? { givenEntries: array.entryCount }
      : { matrixEntryBytes: entryBytesOf(array) }),
  };
}

export const FACILITY_TASKS: Task[] = [
  ...NPY_TASKS,
  readVectorsTask,
  frameTask,
  takeTask,
  ...DIAMETER_TASKS,
  pointPairsTask,
  ...POINT_NEIGHBOUR_TASKS,
  vectorPairsTask,
  exactSearchTask,
  ...APPROXIMATE_TASKS,
  ...DENSE_MATRIX_TASKS,
  ...SPARSE_MATRIX_TASKS,
];
