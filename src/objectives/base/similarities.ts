/**
 * Prepares the objectives that rest on similarities between rows. A term is a row to represent, and another row's
 * entry for it is their similarity times the term's weight. With `neighbors: K`, only its K nearest rows have an entry.
 */

import type { Side, Survey } from "../../input/inputs.ts";
import { NPY_TASKS } from "../../input/numpy/npy.ts";
import { joinScoresTask } from "../../oracles/shards/score-shard.ts";
import type { Graph } from "../../oracles/shards/size.ts";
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
import {
  gatherSparse,
  gatherText,
  readText,
  type SparseSource,
  sparseSpace,
  sparseWaves,
  type TextChunk,
  textData,
} from "../../similarity/build/from-sparse.ts";
import { type FeatureSpace, openSpace, sampledTerms, spaceWaves } from "../../similarity/build/open-space.ts";
import { clampTask } from "../../similarity/build/references.ts";
import { centreTask } from "../../similarity/features/centring.ts";
import { DIAMETER_TASKS } from "../../similarity/features/diameter.ts";
import {
  dimensionsIn,
  encodeTask,
  type FeatureChunk,
  featureTable,
  hasGapAxis,
  inShorts,
  needsEncoding,
  readVectorsTask,
  setOfArray,
  setOfTable,
  shortenTask,
} from "../../similarity/features/feature-sets.ts";
import { NEARNESS_TASKS } from "../../similarity/features/nearness.ts";
import { surveyTask } from "../../similarity/features/raw-rows.ts";
import { takeTask } from "../../similarity/features/vector-rows.ts";
import { type Data, graphWarnings, storesShorts } from "../../similarity/graph.ts";
import { hasText, type SimilaritySpec } from "../../similarity/keys.ts";
import { DENSE_MATRIX_TASKS, denseMatrixWaves, entryBytesOf } from "../../similarity/matrix/dense-matrix.ts";
import { SPARSE_MATRIX_TASKS, sparseMatrixWaves } from "../../similarity/matrix/sparse-matrix.ts";
import { type Form, methodFor } from "../../similarity/method.ts";
import { findSimilarity } from "../../similarity/metrics/index.ts";
import { APPROXIMATE_TASKS } from "../../similarity/neighbours/approximate.ts";
import { POINT_NEIGHBOUR_TASKS } from "../../similarity/neighbours/point-neighbours.ts";
import { exactSearchTask } from "../../similarity/neighbours/vector-neighbours.ts";
import { SAMPLE_TASKS } from "../../similarity/passes/sample.ts";
import { SPACE_TASKS } from "../../similarity/passes/space.ts";
import { type SparseData, sparseSize } from "../../similarity/sparse/plan.ts";
import { readMatrixTask } from "../../similarity/sparse/read.ts";
import { SPARSE_SHARD_TASKS, sparseShards } from "../../similarity/sparse/shards.ts";
import { UNIT_VECTOR_TASKS } from "../../similarity/sparse/unit-vectors.ts";
import { partOf } from "../../table/chunks.ts";
import { EDGE_TASKS, edgeTable, edgeWaves, type Ids, readIds } from "../../table/edges.ts";
import { WEIGHT_RANGE } from "../../table/errors.ts";
import type { ShardPreparation } from "./preparation.ts";

/** If the similarities come from another file, the table gives only the weights, and the ids for a table of pairs. */
export interface SimilarityContent {
  features?: FeatureChunk;
  text?: TextChunk;
  /** Set if an array's rows get one more number, because its empty cells are filled in. */
  hasGapAxis?: boolean;
  weights?: Ref<Float64Array>;
  ids: Ids;
}

export type SimilaritySource = FeatureSource | MatrixSource | SparseSource;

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
  surveyTask,
  encodeTask,
  readMatrixTask,
  ...UNIT_VECTOR_TASKS,
  ...SPARSE_SHARD_TASKS,
];

/** Spread prepares its rows as facility location does, but gives no `type`. */
const takesSparse = (spec: SimilaritySpec): boolean => "type" in spec && spec.type === "facility-location";

/** Undefined unless the rows are text or sparse vectors. */
export function sparseDataOf(
  spec: SimilaritySpec,
  survey: Survey<SimilarityContent>,
): SparseData | undefined {
  const { rowCount, sides } = survey;
  if (hasText(spec)) return textData(partOf(survey, ({ text }) => text as TextChunk).chunks, rowCount);
  const side = spec.vectors ? sides.get(spec.vectors) : undefined;
  return side?.kind === "npz" && takesSparse(spec)
    ? { rowCount, entryCount: side.entryCount, width: 0 }
    : undefined;
}

/** `tasks` are the objective's own. */
export const similarityPreparation = (
  form: Form,
  tasks: readonly Task[] = [],
): ShardPreparation<SimilaritySpec, SimilarityContent, SimilaritySource> => ({
  tasks: [...TASKS, ...tasks],
  readers: [edgeTable, featureTable],
  warnings: graphWarnings,

  async readChunk(table, spec, store, id) {
    if (spec.features && !hasText(spec))
      return { features: await featureTable.read(table, spec, store), ids: null };
    return {
      ...(spec.features && { text: await readText(table, spec, store) }),
      ...(spec.vectors &&
        needsEncoding(spec, table.about.keeps) && { hasGapAxis: hasGapAxis(spec, table.about.keeps) }),
      ids: hasPairs(spec) ? await readIds(table, store, id) : null,
      ...(spec.weight && { weights: await store.put(table.numbers(spec.weight, WEIGHT_RANGE)) }),
    };
  },

  size(spec, survey) {
    const sparse = sparseDataOf(spec, survey);
    return sparse
      ? sparseSize(sparse, survey.picks ?? 1)
      : methodFor(spec, dataOf(spec, survey), form, survey);
  },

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
    if (hasText(spec))
      return gatherText(
        spec,
        partOf(table, ({ text }) => text as TextChunk),
        weights,
        inputs,
      );
    const array = vectors ? await inputs.openArray(vectors) : undefined;
    if (array?.kind === "npz" && takesSparse(spec)) return gatherSparse(spec, array, table, weights, inputs);
    const isShort = (columns: number): boolean =>
      form === "facility" && inputs.allPairs && storesShorts(spec, table.rowCount, columns);
    const main = await (array
      ? setOfArray(array, spec, inputs, { table, weights, isShort })
      : setOfTable(
          partOf(table, ({ features }) => features as FeatureChunk),
          spec,
          runner,
        ));
    return gatherFeatures(spec, isShort(main.dimensions) ? await inShorts(main, runner) : main, inputs);
  },

  openSpaces: async (source, size, runner) => [
    "sparse" in source
      ? sparseSpace(source)
      : "matrix" in source || !size.passes
        ? null
        : await openSpace(source, size, runner),
  ],

  async buildShards(source, count, runner, size, { spaces }) {
    if ("sparse" in source) return sparseShards(source.sparse, size.graph as Graph, count, runner);
    if ("matrix" in source) return matrixShards(source, size, count, runner);
    const [space, graph] = [spaces[0] as FeatureSpace | null, size.graph as Graph];
    const sample =
      space && graph.sampledRows ? await sampledTerms(space, graph.sampledRows, runner) : undefined;

    return featureShards(source, size, count, runner, { known: space?.rows, sample });
  },

  estimate(spec, size, sizes) {
    if (size.isSparse) return sparseWaves(size, sizes);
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
  const { features, hasGapAxis } = chunks[0].content;
  const counts = { rowCount, termCount: sides.get(spec.represent?.path)?.rows ?? rowCount };
  if (features)
    return {
      ...counts,
      dimensions: dimensionsIn(chunks.map(({ content }) => content.features as FeatureChunk)),
    };
  const side = sides.get(spec.vectors ?? spec.matrix) as Side;
  if (side.kind === "table") return { ...counts, givenEntries: side.rows * (spec.directed ? 1 : 2) };
  if (spec.vectors) return { ...counts, dimensions: side.columns + Number(hasGapAxis ?? 0) };
  return {
    rowCount,
    termCount: side.rows,
    ...(side.kind === "npz" ? { givenEntries: side.entryCount } : { matrixEntryBytes: entryBytesOf(side) }),
  };
}
