/**
 * Prepares the objectives that rest on similarities between rows. A term is a row to represent, and another row's
 * entry for it is their similarity times the term's weight. With `neighbors: K`, only its K nearest rows have an entry.
 */

import type { Side, Survey } from "../../input/inputs.ts";
import { NPY_TASKS } from "../../input/numpy/npy.ts";
import { joinScoresTask } from "../../oracles/shards/score-shard.ts";
import type { Graph } from "../../oracles/shards/size.ts";
import { sum } from "../../shared/arrays.ts";
import { isNumpyPath } from "../../shared/storage/location.ts";
import { rangeCountFor } from "../../shared/storage/ranged.ts";
import type { Ref } from "../../shared/storage/store.ts";
import type { Task } from "../../shared/tasks/task.ts";
import { pointPairsTask } from "../../similarity/all-pairs/point-pairs.ts";
import { vectorPairsTask } from "../../similarity/all-pairs/vector-pairs.ts";
import {
  type FeatureSource,
  featureShards,
  featureWaves,
  gatherFeatures,
} from "../../similarity/build/from-features.ts";
import { gatherMatrix, type MatrixSource, matrixShards } from "../../similarity/build/from-matrix.ts";
import { type FeatureSpace, openSpace, sampledTerms, spaceWaves } from "../../similarity/build/open-space.ts";
import { clampTask } from "../../similarity/build/references.ts";
import { centreTask } from "../../similarity/features/centring.ts";
import { DIAMETER_TASKS } from "../../similarity/features/diameter.ts";
import {
  type FeatureChunk,
  featureTable,
  inShorts,
  readVectorsTask,
  setOfArray,
  setOfTable,
  shortenTask,
} from "../../similarity/features/feature-sets.ts";
import { NEARNESS_TASKS } from "../../similarity/features/nearness.ts";
import { takeTask } from "../../similarity/features/vector-rows.ts";
import { type Data, graphWarnings, storesShorts } from "../../similarity/graph.ts";
import type { SimilaritySpec } from "../../similarity/keys.ts";
import { DENSE_MATRIX_TASKS, denseMatrixWaves, entryBytesOf } from "../../similarity/matrix/dense-matrix.ts";
import { SPARSE_MATRIX_TASKS, sparseMatrixWaves } from "../../similarity/matrix/sparse-matrix.ts";
import { type Form, methodFor } from "../../similarity/method.ts";
import { findSimilarity } from "../../similarity/metrics/index.ts";
import { APPROXIMATE_TASKS } from "../../similarity/neighbours/approximate.ts";
import { POINT_NEIGHBOUR_TASKS } from "../../similarity/neighbours/point-neighbours.ts";
import { exactSearchTask } from "../../similarity/neighbours/vector-neighbours.ts";
import { SAMPLE_TASKS } from "../../similarity/passes/sample.ts";
import { SPACE_TASKS } from "../../similarity/passes/space.ts";
import { partOf } from "../../table/chunks.ts";
import { EDGE_TASKS, edgeTable, edgeWaves, type Ids, readIds } from "../../table/edges.ts";
import { WEIGHT_RANGE } from "../../table/errors.ts";
import type { ShardPreparation } from "./preparation.ts";

/** If the similarities come from another file, the table gives only the weights, and the ids for a table of pairs. */
export interface SimilarityContent {
  features?: FeatureChunk;
  weights?: Ref<Float64Array>;
  ids: Ids;
}

export type SimilaritySource = FeatureSource | MatrixSource;

export const SIMILARITY_FILES = { vectors: "array", matrix: "table or array" } as const;

export const similarityColumns = ({ features = [], weight }: SimilaritySpec): string[] =>
  features.concat(weight ?? []);

/** Whether the similarities are a table of pairs, which names its rows by their ids. */
export const hasPairs = ({ matrix }: SimilaritySpec): boolean => matrix !== undefined && !isNumpyPath(matrix);

const TASKS: Task[] = [
  ...NPY_TASKS,
  ...EDGE_TASKS,
  readVectorsTask,
  shortenTask,
  centreTask,
  takeTask,
  ...DIAMETER_TASKS,
  ...NEARNESS_TASKS,
  clampTask,
  pointPairsTask,
  ...POINT_NEIGHBOUR_TASKS,
  vectorPairsTask,
  exactSearchTask,
  ...APPROXIMATE_TASKS,
  ...DENSE_MATRIX_TASKS,
  ...SPARSE_MATRIX_TASKS,
  joinScoresTask,
  ...SPACE_TASKS,
  ...SAMPLE_TASKS,
];

/** `tasks` are the objective's own. */
export const similarityPreparation = (
  form: Form,
  tasks: readonly Task[] = [],
): ShardPreparation<SimilaritySpec, SimilarityContent, SimilaritySource> => ({
  tasks: [...TASKS, ...tasks],
  readers: [edgeTable, featureTable],
  warnings: graphWarnings,

  async readChunk(table, spec, store, id) {
    if (spec.features) return { features: await featureTable.read(table, spec, store), ids: null };
    return {
      ids: hasPairs(spec) ? await readIds(table, store, id) : null,
      ...(spec.weight && { weights: await store.put(table.numbers(spec.weight, WEIGHT_RANGE)) }),
    };
  },

  size: (spec, survey) => methodFor(spec, dataOf(spec, survey), form, survey),

  async gather(spec, table, inputs) {
    const { scale, similarity, vectors } = spec;
    const { runner } = inputs;
    if (scale !== undefined && !findSimilarity(similarity)?.scale)
      runner.warn(`objective.scale has no effect on ${similarity} similarity.`);
    const weights = spec.weight ? partOf(table, ({ weights }) => weights as Ref<Float64Array>).chunks : null;
    if (spec.matrix)
      return gatherMatrix(
        spec,
        partOf(table, ({ ids }) => ids),
        weights,
        inputs,
        { mayRepresentOthers: form !== "pairs" },
      );
    const isShort = (columns: number): boolean =>
      form === "facility" && inputs.allPairs && storesShorts(spec, table.rowCount, columns);
    const main = await (vectors
      ? setOfArray(vectors, spec, inputs, { table, weights, isShort })
      : setOfTable(
          partOf(table, ({ features }) => features as FeatureChunk),
          spec,
          runner,
        ));
    return gatherFeatures(spec, isShort(main.dimensions) ? await inShorts(main, runner) : main, inputs);
  },

  openSpaces: async (source, size, runner) => [
    "matrix" in source || !size.passes ? null : await openSpace(source, size, runner),
  ],

  async buildShards(source, count, runner, size, { spaces }) {
    if ("matrix" in source) return matrixShards(source, size, count, runner);
    const [space, graph] = [spaces[0] as FeatureSpace | null, size.graph as Graph];
    const sample =
      space && graph.sampledRows ? await sampledTerms(space, graph.sampledRows, runner) : undefined;

    return featureShards(source, size, count, runner, { known: space?.rows, sample });
  },

  estimate(spec, size, sizes) {
    if (size.graph?.kind === "given")
      return [...(hasPairs(spec) ? edgeWaves(sizes) : []), ...sparseMatrixWaves(sizes)];
    const chunks = sizes.arrayBytes > 0 ? rangeCountFor(sizes.arrayBytes) : sizes.chunks;
    return spec.matrix
      ? denseMatrixWaves({ ...sizes, chunks })
      : [
          ...(size.passes ? spaceWaves(spec, size, { ...sizes, chunks }) : []),
          ...(size.graph?.kind === "reduced" || spec.radius
            ? []
            : featureWaves(spec, size, { ...sizes, chunks })),
        ];
  },
});

/** What the similarities come from, and how many rows are on each side. */
export function dataOf(spec: SimilaritySpec, { rowCount, chunks, sides }: Survey<SimilarityContent>): Data {
  const { features } = chunks[0].content;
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
