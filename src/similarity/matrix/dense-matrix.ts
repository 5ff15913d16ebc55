/** Similarities given as a .npy array. Entry [i, j] says how well row j of the input represents term i. */

import type { Floats } from "../../input/numpy/header.ts";
import {
  allLines,
  type Lines,
  type NpyArray,
  type Rows,
  readLines,
  readRows,
  splitRows,
} from "../../input/numpy/npy.ts";
import { type DenseShard, denseOutline, strideOf } from "../../oracles/shards/dense-shard.ts";
import { type SparseShard, sparseShard } from "../../oracles/shards/sparse-shard.ts";
import { allRows, rowsFrom, selectFirst } from "../../shared/arrays.ts";
import type { Ref } from "../../shared/storage/store.ts";
import { type DataSizes, SECONDS_PER, type TaskWave, wave } from "../../shared/tasks/cost.ts";
import { type Task, type TaskRunner, task, type WorkerContext } from "../../shared/tasks/task.ts";
import { powerOfTwoNear } from "../features/centring.ts";
import { readWeights, type SomeWeights, type Weights, weightsBetween } from "../features/weights.ts";
import { DISTANCE_RANGE, type Tally } from "./tally.ts";

/** A shard is the transpose of the matrix. Writing this many terms together keeps the writes within one cache line. */
const TERMS_AT_ONCE = 16;

interface Request {
  rows: Rows;
  weights: SomeWeights;
  neighbors: number | null;
  diagonal?: number;
  /** Set if the entries are distances, which are subtracted from it. */
  constant?: number;
}

/** The bytes of one stored entry: 4 if the matrix's type fits a 32-bit float, and otherwise 8. */
export const entryBytesOf = ({ type, itemBytes }: NpyArray): number =>
  itemBytes < 4 || type.endsWith("f4") ? 4 : 8;

/** Reads the whole matrix without keeping it, so that any mistake is found before the shards are built. */
export const scanMatrix = (array: NpyArray, distances: boolean, runner: TaskRunner): Promise<Tally[]> =>
  runner.each(
    scanMatrixTask,
    allLines(array).map((lines) => ({ ...lines, distances })),
  );

const scanMatrixTask = task(
  "scan-matrix",
  async ({ distances, ...lines }: Lines & { distances: boolean }, context): Promise<Tally> => {
    const values = await readLines(lines, context, distances ? DISTANCE_RANGE : undefined);
    const tally = { negative: 0, diagonal: 0, largest: 0 };
    for (let at = 0; at < values.length; at++) {
      if (values[at] < 0) tally.negative++;
      if (values[at] > tally.largest) tally.largest = values[at];
    }
    const length = values.length / (lines.end - lines.start);
    for (let line = lines.start; line < Math.min(lines.end, length); line++)
      if (values[(line - lines.start) * length + line] > 0) tally.diagonal++;
    return tally;
  },
);

export async function denseMatrixShards(
  array: NpyArray,
  { weights, ...settings }: Pick<Request, "neighbors" | "diagonal" | "constant"> & { weights: Weights },
  count: number,
  runner: TaskRunner,
): Promise<Ref<DenseShard | SparseShard>[]> {
  return runner.each(
    matrixShardTask,
    (await splitRows(array, count, runner)).map((rows) => ({
      ...settings,
      rows,
      weights: weightsBetween(weights, rows.start, rows.end),
    })),
  );
}

const matrixShardTask = task(
  "matrix-shard",
  async (request: Request, context): Promise<Ref<DenseShard | SparseShard>> => {
    const weights = await readWeights(request.weights, context.store);
    if (request.neighbors === null) return transposed(request, weights, context);
    return context.store.put(await thinned(request, request.neighbors, weights, context));
  },
);

/** Yields the similarities, several whole rows at a time. */
async function* similaritiesIn({ rows, constant }: Request, context: WorkerContext): AsyncGenerator<Floats> {
  for await (const values of readRows(rows, context))
    yield constant === undefined ? values : new Float64Array(values).map((distance) => constant - distance);
}

function transposed(
  request: Request,
  weights: Float64Array,
  context: WorkerContext,
): Promise<Ref<DenseShard>> {
  const { rows, diagonal } = request;
  const { array, start } = rows;
  const unit = powerOfTwoNear(weights.reduce((a, b) => Math.max(a, b)));
  const factors = weights.map((weight) => weight / unit / 2);
  const stride = strideOf(weights.length);
  const type = entryBytesOf(array) === 4 ? Float32Array : Float64Array;
  return context.store.build(
    denseOutline(type, array.columns, { first: start, weights }, 2 * unit),
    async ({ offers: entries }) => {
      let done = 0;
      for await (const values of similaritiesIn(request, context)) {
        const count = values.length / array.columns;
        for (let first = 0; first < count; first += TERMS_AT_ONCE) {
          const end = Math.min(count, first + TERMS_AT_ONCE);
          for (let row = 0; row < array.columns; row++)
            for (let line = first; line < end; line++)
              entries[row * stride + done + line] =
                factors[done + line] * Math.max(0, values[line * array.columns + row]);
        }
        done += count;
      }
      if (diagonal === undefined) return;
      factors.forEach((factor, term) => {
        entries[(start + term) * stride + term] = factor * diagonal;
      });
    },
  );
}

async function thinned(
  request: Request,
  neighbors: number,
  weights: Float64Array,
  context: WorkerContext,
): Promise<SparseShard> {
  const { array, start } = request.rows;
  const starts = new Uint32Array(weights.length + 1).map((_, term) => term * neighbors);
  const rows = new Uint32Array(weights.length * neighbors);
  const entries = new Float64Array(rows.length);
  const [everyRow, line] = [allRows(array.columns), new Float64Array(array.columns)];
  let term = 0;
  for await (const values of similaritiesIn(request, context)) {
    for (let at = 0; at < values.length; at += array.columns, term++) {
      line.set(values.subarray(at, at + array.columns));
      line[start + term] = request.diagonal ?? line[start + term];
      selectFirst(everyRow.slice(), neighbors, (a, b) => line[b] - line[a] || a - b).forEach((row, i) => {
        rows[term * neighbors + i] = row;
        entries[term * neighbors + i] = weights[term] * Math.max(0, line[row]);
      });
    }
  }
  return sparseShard(
    array.columns,
    { starts, rows, offers: entries },
    { termRows: rowsFrom(start, weights.length), termWeights: weights },
  );
}

export const DENSE_MATRIX_TASKS: Task[] = [scanMatrixTask, matrixShardTask];

/** The cost of `denseMatrixShards`. */
export const denseMatrixWaves = ({ chunks, shards, shardBytes, arrayBytes }: DataSizes): TaskWave[] => [
  wave(matrixShardTask, shards, {
    gets: chunks / shards + 1,
    puts: 1,
    bytes: arrayBytes + shardBytes,
    seconds: arrayBytes * SECONDS_PER.arrayByte,
  }),
];
