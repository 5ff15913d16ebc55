/** Places some rows on a plane, from the same numbers that the objective compares them by. */

import { type Metric, SHORT_UNIT, shortsIn } from "../../kernels/base/vectors.ts";
import { allRows, indexes } from "../../shared/arrays.ts";
import { denseMatrix, type Matrix, type Projection, project } from "../../shared/principal-axes.ts";
import { getAll, type Ref } from "../../shared/storage/store.ts";
import { task } from "../../shared/tasks/task.ts";
import { type Block, concatBlocks, numbersOf } from "../features/blocks.ts";
import { wordsIn } from "../metrics/base/centres.ts";
import type { Measure } from "../metrics/base/similarity.ts";
import { metricOf } from "../metrics/index.ts";
import { gatherRows, type SparseBlock } from "../sparse/block.ts";
import type { RowSet } from "./terms.ts";

type Add = (key: number, value: number) => void;

/** Builds a sparse matrix that has a column for each key that `fill` adds. */
function sparseMatrix(rowCount: number, fill: (row: number, add: Add) => void): Matrix {
  const places = new Map<number, number>();
  const [starts, columns, values]: number[][] = [[0], [], []];
  const add: Add = (key, value) => {
    if (!places.has(key)) places.set(key, places.size);
    columns.push(places.get(key) as number);
    values.push(value);
  };
  for (const row of indexes(rowCount)) {
    fill(row, add);
    starts.push(values.length);
  }
  return { width: places.size, starts, columns, values };
}

function matrixOfText({ starts, words, values, columns, width, columnShare }: SparseBlock): Matrix {
  return sparseMatrix(starts.length - 1, (row, add) => {
    for (let at = starts[row]; at < starts[row + 1]; at++) add(words[at], values[at]);
    for (let axis = 0; axis < width; axis++)
      add(-1 - axis, Math.sqrt(columnShare) * columns[row * width + axis]);
  });
}

/** Each code of each feature, or each bit, gets a column of 0s and 1s. */
function matrixOfFeatures(block: Block, metric?: Metric): Matrix {
  const { count, dimensions, values } = numbersOf(block);
  if (metric === "short") return denseMatrix(shortsIn(values as Float32Array), 2 * dimensions);
  if (metric !== "agreements" && metric !== "overlaps") return denseMatrix(values, dimensions);
  const words = wordsIn(values as Float32Array);
  return sparseMatrix(count, (row, add) => {
    words.subarray(row * dimensions, (row + 1) * dimensions).forEach((word, axis) => {
      if (metric === "agreements") add(word * dimensions + axis, 1);
      else for (let left = word; left !== 0; left &= left - 1) add(32 * axis + Math.clz32(left & -left), 1);
    });
  });
}

/** `measure` is absent if the rows are sparse vectors. */
export const projectTask = task(
  "project-rows",
  async ({ set, measure }: { set: RowSet; measure?: Measure }, { store }): Promise<Ref<Projection>> => {
    const blocks = await getAll(
      store,
      set.map(({ content }) => content),
    );
    if (!measure) {
      const runs = (blocks as SparseBlock[]).map((block) => ({
        block,
        positions: allRows(block.weights.length),
      }));
      return store.send(project(matrixOfText(gatherRows(runs))));
    }
    const block = blocks.length === 1 ? (blocks[0] as Block) : concatBlocks(blocks as Block[]);
    const metric = "vectors" in block ? metricOf(measure) : undefined;
    const { points, kept } = project(matrixOfFeatures(block, metric));
    return store.send({
      points: metric === "short" ? points.map((value) => value / SHORT_UNIT) : points,
      kept,
    });
  },
);
