/** Log-determinant is not a sum of terms. Its shards divide the candidates instead, and each shard holds every row. */

import { type NpyArray, placeInArray, type Rows, rowsIn, splitRows } from "../../input/numpy/npy.ts";
import { shardCountOf } from "../../oracles/shards/size.ts";
import { indexes } from "../../shared/arrays.ts";
import { InputError } from "../../shared/errors.ts";
import { getAll, type Ref } from "../../shared/storage/store.ts";
import { SECONDS_PER, shuffleWaves } from "../../shared/tasks/cost.ts";
import { task } from "../../shared/tasks/task.ts";
import { type FeatureSource, measured } from "../../similarity/build/from-features.ts";
import { openMatrix } from "../../similarity/build/from-matrix.ts";
import { type Block, concatBlocks } from "../../similarity/features/blocks.ts";
import { rowBytesOf } from "../../similarity/graph.ts";
import { entryBytesOf } from "../../similarity/matrix/dense-matrix.ts";
import type { Measure } from "../../similarity/metrics/base/similarity.ts";
import { PARSE_TASK } from "../../table/chunks.ts";
import type { ShardPreparation } from "../base/preparation.ts";
import { dataOf, type SimilarityContent, similarityPreparation } from "../base/similarities.ts";
import type { KernelShard } from "./kernel-shard.ts";
import type { Spec } from "./schema.ts";

/** Entries [i, j] and [j, i] may differ by this fraction, as they do if they were computed in 32 bits. */
const ASYMMETRY = 1e-4;

export type Source = FeatureSource | NpyArray;

const similarities = similarityPreparation("pairs");

type Place = Pick<KernelShard, "index" | "count">;

const featureKernelTask = task(
  "feature-kernel",
  async ({ blocks, measure, ...place }: Place & { blocks: Ref<Block>[]; measure: Measure }, { store }) =>
    store.put<KernelShard>({
      kind: "kernel",
      ...place,
      rows: { ...concatBlocks(await getAll(store, blocks)), measure },
    }),
);

const matrixKernelTask = task(
  "matrix-kernel",
  async ({ rows, ...place }: Place & { rows: Rows }, context) => {
    const { file, rows: size } = rows.array;
    const matrix = await rowsIn(rows, context);
    for (let a = 0; a < size; a++) {
      for (let b = 0; b < a; b++) {
        const scale = Math.abs(matrix[a * size + a]) + Math.abs(matrix[b * size + b]);
        if (Math.abs(matrix[a * size + b] - matrix[b * size + a]) > ASYMMETRY * scale)
          throw new InputError(
            `${file.name}, ${placeInArray(a, b)}: it differs from its mirror image, and log-determinant needs a symmetric matrix.`,
          );
      }
    }
    return context.store.put<KernelShard>({
      kind: "kernel",
      ...place,
      rows: { matrix, size, file: file.name },
    });
  },
);

export const preparation: ShardPreparation<Spec, SimilarityContent, Source> = {
  tasks: [featureKernelTask, matrixKernelTask, ...similarities.tasks],
  readers: similarities.readers,
  readChunk: similarities.readChunk,
  estimate: ({ matrix }, _size, sizes) =>
    shuffleWaves(PARSE_TASK, matrix ? matrixKernelTask : featureKernelTask, sizes, SECONDS_PER.arrayByte),

  size(spec, survey) {
    const { rowCount, sides, shards } = survey;
    const data = dataOf(spec, survey);
    const dimensions = "dimensions" in data ? data.dimensions : undefined;
    const rowBytes = dimensions
      ? rowBytesOf(spec, dimensions)
      : rowCount * entryBytesOf(sides.get(spec.matrix) as NpyArray);
    const one = {
      entryCount: rowCount * (dimensions ?? 1),
      bytes: rowCount * rowBytes,
      mostShards: rowCount,
      usualShards: 1,
    };
    return { ...one, bytes: one.bytes * shardCountOf(one, shards), workingBytes: one.bytes, dimensions };
  },

  gather: async (spec, table, inputs) =>
    (spec.matrix
      ? await openMatrix(spec, table, inputs, { mayRepresentOthers: false })
      : await similarities.gather(spec, table, inputs)) as Source,

  async buildShards(source, count, runner) {
    const each = <Input>(input: Input): (Input & Place)[] =>
      indexes(count).map((index) => ({ ...input, index, count }));
    if ("file" in source)
      return runner.each(matrixKernelTask, each({ rows: (await splitRows(source, 1, runner))[0] }));
    const { table, measure } = await measured(source, runner);
    return runner.each(
      featureKernelTask,
      each({ blocks: table.chunks.map(({ content }) => content), measure }),
    );
  },
};
