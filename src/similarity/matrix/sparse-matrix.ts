/** Similarities given as some entries of a matrix: a SciPy .npz file, or a table of pairs. Each is an edge from a term to a row. */

import { placeInArray } from "../../input/numpy/npy.ts";
import type { NpzMatrix } from "../../input/numpy/npz.ts";
import { type SparseShard, sparseShard } from "../../oracles/shards/sparse-shard.ts";
import { allRows, binned, indexes, leading, rowsFrom, shareOf } from "../../shared/arrays.ts";
import { InputError } from "../../shared/errors.ts";
import { rangeBytesFor } from "../../shared/storage/ranged.ts";
import { getAll, type Ref } from "../../shared/storage/store.ts";
import { type Crew, type Task, task } from "../../shared/tasks/task.ts";
import { isUsable, whyUnusable } from "../../table/cells.ts";
import { pieceOf } from "../../table/chunks.ts";
import { type Edges, joinedEdges } from "../../table/edges.ts";
import { isOutside, outOfRange, type Range } from "../../table/errors.ts";
import { readWeights, type SomeWeights, type Weights, weightsBetween } from "../features/weights.ts";
import type { Tally } from "./tally.ts";

const ENTRY_BYTES = 16;

export interface Entries {
  pieces: Ref<Edges>[];
  /** Whether each entry also stands for its mirror image. */
  mirrored: boolean;
  /** What an entry that stands twice comes to. SciPy adds them up. */
  repeats: "sum" | "largest";
  /** No sum counts for more than this. */
  most?: number;
}

interface Settings {
  rowCount: number;
  termCount: number;
  neighbors: number | null;
  diagonal?: number;
}

/** A compressed array can only be read from its start, so this is one task. Its rows are the terms, unless it is `transposed`. */
export const readNpzTask = task(
  "read-npz",
  async (
    { matrix, range, transposed }: { matrix: NpzMatrix; range?: Range; transposed?: boolean },
    bench,
  ): Promise<Ref<Edges>[]> => {
    const { readEntries } = await import("../../input/numpy/npz.ts");
    const { file, entryCount } = matrix;
    const faultOf = (row: number, column: number, value: number): string | undefined => {
      if (!isUsable(value)) return whyUnusable(value);
      if (!(row >= 0 && row < matrix.rows && column >= 0 && column < matrix.columns))
        return "this is outside the matrix";
      return range && isOutside(value, range) ? outOfRange(value, range) : undefined;
    };
    const pieces: Ref<Edges>[] = [];
    const step = Math.ceil(rangeBytesFor(entryCount * ENTRY_BYTES) / ENTRY_BYTES);
    for await (const { rows, columns, values } of readEntries(matrix, step, bench)) {
      const ends = new Uint32Array(2 * values.length);
      values.forEach((value, i) => {
        const fault = faultOf(rows[i], columns[i], value);
        if (fault) throw new InputError(`${file.name}, ${placeInArray(rows[i], columns[i])}: ${fault}`);
        ends[2 * i] = transposed ? columns[i] : rows[i];
        ends[2 * i + 1] = transposed ? rows[i] : columns[i];
      });
      pieces.push(await bench.store.put({ ends, weights: Float64Array.from(values) }));
    }
    return pieces;
  },
);

export const tallyTask = task("tally-entries", async (piece: Ref<Edges>, { store }): Promise<Tally> => {
  const { ends, weights } = await store.get(piece);
  const tally = { negative: 0, diagonal: 0 };
  weights.forEach((value, i) => {
    if (value < 0) tally.negative++;
    else if (value > 0 && ends[2 * i] === ends[2 * i + 1]) tally.diagonal++;
  });
  return tally;
});

export async function sparseMatrixShards(
  { pieces, mirrored, ...merging }: Entries,
  { weights, ...settings }: Settings & { weights: Weights },
  count: number,
  crew: Crew,
): Promise<Ref<SparseShard>[]> {
  const shares = indexes(count).map((shard) => shareOf(settings.termCount, shard, count));
  const firstRows = shares.map(([firstRow]) => ({ firstRow }));
  const sorted = await crew.each(
    sortEntriesTask,
    pieces.map((piece) => ({ piece, mirrored, firstRows })),
  );
  return crew.each(
    mergeEntriesTask,
    shares.map(([start, end], shard) => ({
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
  async (input: { piece: Ref<Edges>; mirrored: boolean; firstRows: { firstRow: number }[] }, { store }) => {
    const { ends, weights } = await store.get(input.piece);
    const endOf = (entry: number): number => (input.mirrored ? entry : 2 * entry);
    const entryCount = input.mirrored ? ends.length : weights.length;
    return store.putSections(
      binned(entryCount, input.firstRows.length, (entry) => pieceOf(input.firstRows, ends[endOf(entry)])).map(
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
  const { start, neighbors, diagonal, most = Infinity } = request;
  const weights = await readWeights(request.weights, store);
  const { ends, weights: values } = joinedEdges(await getAll(store, request.sections));
  const starts = new Uint32Array(weights.length + 1);
  const rows = new Uint32Array(values.length + weights.length);
  const offers = new Float64Array(rows.length);
  binned(values.length, weights.length, (entry) => ends[2 * entry] - start).forEach((entries, term) => {
    const line = new Map<number, number>();
    for (const entry of entries) {
      const [earlier, value] = [line.get(ends[2 * entry + 1]) ?? 0, values[entry]];
      line.set(ends[2 * entry + 1], request.repeats === "sum" ? earlier + value : Math.max(earlier, value));
    }
    if (diagonal !== undefined) line.set(start + term, diagonal);
    const [others, similarities] = [[...line.keys()], [...line.values()]];
    const compare = (a: number, b: number): number =>
      similarities[b] - similarities[a] || others[a] - others[b];
    starts[term + 1] = starts[term];
    for (const kept of leading(allRows(line.size), neighbors ?? line.size, compare)) {
      rows[starts[term + 1]] = others[kept];
      offers[starts[term + 1]++] = weights[term] * Math.min(most, Math.max(0, similarities[kept]));
    }
  });
  return store.put(
    sparseShard(
      request.rowCount,
      { starts, rows: rows.subarray(0, starts[weights.length]), offers },
      { termRows: rowsFrom(start, weights.length), termWeights: weights },
    ),
  );
});

export const SPARSE_MATRIX_TASKS: Task[] = [readNpzTask, tallyTask, sortEntriesTask, mergeEntriesTask];
