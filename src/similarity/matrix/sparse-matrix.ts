/** Similarities given as some entries of a matrix: a SciPy .npz file, or a table of pairs. Each is an edge from a term to a row. */

import { placeInArray } from "../../input/numpy/npy.ts";
import type { NpzMatrix } from "../../input/numpy/npz.ts";
import { type SparseShard, sparseShard } from "../../oracles/shards/sparse-shard.ts";
import { allRows, evenRange, groupPositions, indexes, rowsFrom, selectFirst } from "../../shared/arrays.ts";
import { InputError } from "../../shared/errors.ts";
import { rangeBytesFor } from "../../shared/storage/ranged.ts";
import { getAll, type Ref } from "../../shared/storage/store.ts";
import { type DataSizes, shuffleWaves, type TaskWave } from "../../shared/tasks/cost.ts";
import { type Task, type TaskRunner, task } from "../../shared/tasks/task.ts";
import { isUsable, whyUnusable } from "../../table/cells.ts";
import { chunkOf } from "../../table/chunks.ts";
import { concatEdges, type Edges } from "../../table/edges.ts";
import { isOutside, outOfRange, type Range } from "../../table/errors.ts";
import { readWeights, type SomeWeights, type Weights, weightsBetween } from "../features/weights.ts";
import type { Tally } from "./tally.ts";

const ENTRY_BYTES = 16;

export interface Entries {
  pieces: Ref<Edges>[];
  /** Whether each entry [i, j] also stands for [j, i]. */
  mirrored: boolean;
  /** How to combine an entry that appears twice. SciPy adds them up. */
  repeats: "sum" | "largest";
  /** An upper limit on each combined entry. */
  most?: number;
}

interface Settings {
  rowCount: number;
  termCount: number;
  neighbors: number | null;
  diagonal?: number;
  /** Set if the entries are distances, which are subtracted from it. Of repeats, "largest" then keeps the shortest. */
  constant?: number;
}

/**
 * Reads a .npz file. A compressed array can only be read from its start, so this is one task. The matrix's rows are the
 * terms, unless it is `transposed`.
 */
export const readNpzTask = task(
  "read-npz",
  async (
    { matrix, range, transposed }: { matrix: NpzMatrix; range?: Range; transposed?: boolean },
    context,
  ): Promise<Ref<Edges>[]> => {
    const { readEntries } = await import("../../input/numpy/npz.ts");
    const { file, entryCount } = matrix;
    const faultOf = (row: number, column: number, value: number): string | undefined => {
      if (!isUsable(value)) return whyUnusable(value);
      if (!(row >= 0 && row < matrix.rows && column >= 0 && column < matrix.columns))
        return "this is outside the matrix";
      return range && isOutside(value, range) ? outOfRange(value, range) : undefined;
    };
    const chunks: Ref<Edges>[] = [];
    const step = Math.ceil(rangeBytesFor(entryCount * ENTRY_BYTES) / ENTRY_BYTES);
    for await (const { rows, columns, values } of readEntries(matrix, step, context)) {
      const ends = new Uint32Array(2 * values.length);
      values.forEach((value, i) => {
        const fault = faultOf(rows[i], columns[i], value);
        if (fault) throw new InputError(`${file.name}, ${placeInArray(rows[i], columns[i])}: ${fault}`);
        ends[2 * i] = transposed ? columns[i] : rows[i];
        ends[2 * i + 1] = transposed ? rows[i] : columns[i];
      });
      chunks.push(await context.store.put({ ends, weights: Float64Array.from(values) }));
    }
    return chunks;
  },
);

export const tallyTask = task("tally-entries", async (chunk: Ref<Edges>, { store }): Promise<Tally> => {
  const { ends, weights } = await store.get(chunk);
  const tally = { negative: 0, diagonal: 0, largest: 0 };
  weights.forEach((value, i) => {
    tally.largest = Math.max(tally.largest, value);
    if (value < 0) tally.negative++;
    else if (value > 0 && ends[2 * i] === ends[2 * i + 1]) tally.diagonal++;
  });
  return tally;
});

export async function sparseMatrixShards(
  { pieces: chunks, mirrored, ...merging }: Entries,
  { weights, ...settings }: Settings & { weights: Weights },
  count: number,
  runner: TaskRunner,
): Promise<Ref<SparseShard>[]> {
  const ranges = indexes(count).map((shard) => evenRange(settings.termCount, shard, count));
  const firstRows = ranges.map(([firstRow]) => ({ firstRow }));
  const sorted = await runner.each(
    sortEntriesTask,
    chunks.map((chunk) => ({ chunk, mirrored, firstRows })),
  );
  return runner.each(
    mergeEntriesTask,
    ranges.map(([start, end], shard) => ({
      ...settings,
      ...merging,
      start,
      weights: weightsBetween(weights, start, end),
      sections: sorted.map((sections) => sections[shard]),
    })),
  );
}

const sortEntriesTask = task(
  "sort-entries",
  async (input: { chunk: Ref<Edges>; mirrored: boolean; firstRows: { firstRow: number }[] }, { store }) => {
    const { ends, weights } = await store.get(input.chunk);
    const endOf = (entry: number): number => (input.mirrored ? entry : 2 * entry);
    const entryCount = input.mirrored ? ends.length : weights.length;
    return store.putSections(
      groupPositions(entryCount, input.firstRows.length, (entry) =>
        chunkOf(input.firstRows, ends[endOf(entry)]),
      ).map(
        (entries): Edges => ({
          ends: new Uint32Array(2 * entries.length).map(
            (_, end) => ends[endOf(entries[end >>> 1]) ^ (end & 1)],
          ),
          weights: new Float64Array(entries).map((entry) => weights[endOf(entry) >>> 1]),
        }),
      ),
    );
  },
);

type MergeRequest = Settings &
  Pick<Entries, "repeats" | "most"> & { start: number; weights: SomeWeights; sections: Ref<Edges>[] };

const mergeEntriesTask = task("merge-entries", async (request: MergeRequest, { store }) => {
  const { start, neighbors, diagonal, constant, most = Infinity } = request;
  const weights = await readWeights(request.weights, store);
  const { ends, weights: values } = concatEdges(await getAll(store, request.sections));
  const starts = new Uint32Array(weights.length + 1);
  const rows = new Uint32Array(values.length + weights.length);
  const entries = new Float64Array(rows.length);
  groupPositions(values.length, weights.length, (entry) => ends[2 * entry] - start).forEach(
    (ofTerm, term) => {
      const line = new Map<number, number>();
      for (const entry of ofTerm) {
        const [row, value] = [ends[2 * entry + 1], constant === undefined ? values[entry] : -values[entry]];
        if (request.repeats === "sum") line.set(row, (line.get(row) ?? constant ?? 0) + value);
        else line.set(row, Math.max(line.get(row) ?? 0, (constant ?? 0) + value));
      }
      if (diagonal !== undefined) line.set(start + term, diagonal);
      const [others, similarities] = [[...line.keys()], [...line.values()]];
      const compare = (a: number, b: number): number =>
        similarities[b] - similarities[a] || others[a] - others[b];
      starts[term + 1] = starts[term];
      for (const kept of selectFirst(allRows(line.size), neighbors ?? line.size, compare)) {
        rows[starts[term + 1]] = others[kept];
        entries[starts[term + 1]++] = weights[term] * Math.min(most, Math.max(0, similarities[kept]));
      }
    },
  );
  return store.put(
    sparseShard(
      request.rowCount,
      { starts, rows: rows.subarray(0, starts[weights.length]), offers: entries },
      { termRows: rowsFrom(start, weights.length), termWeights: weights },
    ),
  );
});

export const SPARSE_MATRIX_TASKS: Task[] = [readNpzTask, tallyTask, sortEntriesTask, mergeEntriesTask];

/** The cost of `sparseMatrixShards`. */
export const sparseMatrixWaves = (sizes: DataSizes): TaskWave[] =>
  shuffleWaves(sortEntriesTask, mergeEntriesTask, sizes);
