/** f(S) = log det(I + K_S / ridge). It is no sum of terms, so its shards divide the candidates, and each has every row. */

import { type NpyArray, placeInArray, type Rows, rowsIn, shareRows } from "../../input/numpy/npy.ts";
import { indexes } from "../../shared/arrays.ts";
import { InputError } from "../../shared/errors.ts";
import { getAll, type Ref } from "../../shared/storage/store.ts";
import { type Task, task } from "../../shared/tasks/task.ts";
import { type FeatureSource, measured } from "../../similarity/build/from-features.ts";
import { openMatrix } from "../../similarity/build/from-matrix.ts";
import { type Block, joinedBlocks } from "../../similarity/features/blocks.ts";
import { rowBytesOf } from "../../similarity/graph.ts";
import { entryBytesOf } from "../../similarity/matrix/dense-matrix.ts";
import type { Measure } from "../../similarity/metrics/base/similarity.ts";
import { type Objective, shardCountOf } from "../base/preparation.ts";
import { dataOf, type SimilarityContent, similarities } from "../base/similarities.ts";
import type { SpecOf } from "../schema.ts";
import type { KernelShard } from "./kernel-shard.ts";

/** Two mirror entries may differ by this share, as they do when worked out in 32 bits. */
const ASYMMETRY = 1e-4;

export const logDeterminant: Objective<
  SpecOf<"log-determinant">,
  SimilarityContent,
  FeatureSource | NpyArray
> = {
  ...similarities,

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
    (spec.matrix ? await openMatrix(spec, table, inputs) : await similarities.gather(spec, table, inputs)) as
      | FeatureSource
      | NpyArray,

  async buildShards(source, count, crew) {
    const each = <Input>(input: Input): (Input & Place)[] =>
      indexes(count).map((index) => ({ ...input, index, count }));
    if ("file" in source)
      return crew.each(matrixKernelTask, each({ rows: (await shareRows(source, 1, crew))[0] }));
    const { table, measure } = await measured(source, crew);
    return crew.each(
      featureKernelTask,
      each({ blocks: table.pieces.map(({ content }) => content), measure }),
    );
  },
};

type Place = Pick<KernelShard, "index" | "count">;

const featureKernelTask = task(
  "feature-kernel",
  async ({ blocks, measure, ...place }: Place & { blocks: Ref<Block>[]; measure: Measure }, { store }) =>
    store.put<KernelShard>({
      kind: "kernel",
      ...place,
      rows: { ...joinedBlocks(await getAll(store, blocks)), measure },
    }),
);

const matrixKernelTask = task("matrix-kernel", async ({ rows, ...place }: Place & { rows: Rows }, bench) => {
  const { file, rows: size } = rows.array;
  const matrix = await rowsIn(rows, bench);
  for (let a = 0; a < size; a++) {
    for (let b = 0; b < a; b++) {
      const scale = Math.abs(matrix[a * size + a]) + Math.abs(matrix[b * size + b]);
      if (Math.abs(matrix[a * size + b] - matrix[b * size + a]) > ASYMMETRY * scale)
        throw new InputError(
          `${file.name}, ${placeInArray(a, b)}: it differs from its mirror image, and log-determinant needs a symmetric matrix.`,
        );
    }
  }
  return bench.store.put<KernelShard>({ kind: "kernel", ...place, rows: { matrix, size, file: file.name } });
});

export const KERNEL_TASKS: Task[] = [featureKernelTask, matrixKernelTask];
