/** Builds shards from sparse vectors. A small table gets all its pairs. In a large one, each row lists its nearest rows. */

import type { Graph } from "../../oracles/shards/size.ts";
import { type SparseShard, sparseShard } from "../../oracles/shards/sparse-shard.ts";
import { allRows, evenRange, indexes, rowsFrom } from "../../shared/arrays.ts";
import { spreadRows } from "../../shared/random.ts";
import type { Ref, Store } from "../../shared/storage/store.ts";
import { type Task, type TaskRunner, task } from "../../shared/tasks/task.ts";
import { overlapping, placesByChunk } from "../../table/chunks.ts";
import { gatherRows, inverted, readSlices, type Slices, type SparseBlock, scanSparse } from "./block.ts";
import { byImpact, NeighbourSearch, type Pool } from "./search.ts";
import type { SparseSet } from "./unit-vectors.ts";

type Chunks = SparseSet["chunks"];

/**
 * A term's floor is at most this fraction of the similarity that words give to its best neighbour. Otherwise the floor
 * would cancel every entry in a large group of equal rows, and that group would get no pick.
 */
const MAX_FLOOR = 0.5;

export const takeSparseTask = task(
  "take-sparse-rows",
  async ({ block, lists }: { block: Ref<SparseBlock>; lists: Uint32Array[] }, { store }) => {
    const whole = await store.get(block);
    return store.putSections(lists.map((positions) => gatherRows([{ block: whole, positions }])));
  },
);

async function joined(refs: readonly Ref<SparseBlock>[], store: Store): Promise<SparseBlock> {
  const blocks = await Promise.all(refs.map((ref) => store.get(ref)));
  return gatherRows(blocks.map((block) => ({ block, positions: allRows(block.weights.length) })));
}

/** Joins blocks, and moves each row to its place. */
export const orderSparseTask = task(
  "order-sparse-rows",
  async ({ blocks, places }: { blocks: Ref<SparseBlock>[]; places: Uint32Array }, { store }) =>
    store.put(
      gatherRows([
        {
          block: await joined(blocks, store),
          positions: allRows(places.length).sort((a, b) => places[a] - places[b]),
        },
      ]),
    ),
);

const poolTask = task(
  "index-sparse-rows",
  async (
    { blocks, rowCount, size }: { blocks: Ref<SparseBlock>[]; rowCount: number; size: number },
    { store },
  ) => {
    const block = await joined(blocks, store);
    return store.put<Pool>({
      block,
      rows: Uint32Array.from(spreadRows(rowCount, size)),
      index: byImpact(inverted(block)),
    });
  },
  "Indexing the words",
);

interface ShardRequest {
  slices: Slices<SparseBlock>;
  first: number;
  rowCount: number;
}

const termsOf = async ({ slices }: ShardRequest, store: Store): Promise<SparseBlock> =>
  gatherRows(await readSlices(slices, store));

const allPairsTask = task(
  "sparse-pairs",
  async (request: ShardRequest & { all: Ref<SparseBlock>[] }, { store }): Promise<Ref<SparseShard>> => {
    const terms = await termsOf(request, store);
    const [{ weights }, { first, rowCount }] = [terms, request];
    const starts = new Uint32Array(weights.length + 1);
    const [rows, offers] = [
      new Uint32Array(weights.length * rowCount),
      new Float64Array(weights.length * rowCount),
    ];
    let count = 0;
    scanSparse(
      terms,
      await joined(request.all, store),
      weights.map((weight) => (weight > 0 ? 0 : Infinity)),
      (term, row, score) => {
        rows[count] = row;
        offers[count] = weights[term] * Math.min(1, score);
        starts[term + 1] = ++count;
      },
    );
    for (let term = 0; term < weights.length; term++) starts[term + 1] ||= starts[term];
    return store.put(
      sparseShard(
        rowCount,
        { starts, rows: rows.subarray(0, count), offers },
        { termRows: rowsFrom(first, weights.length), termWeights: weights },
      ),
    );
  },
);

/**
 * A sampled term lists its neighbours, and counts for the terms that were not sampled too. Every term has an entry from
 * its own row, so any row can be picked. Some pick will be about as near as the last neighbour anyway, so that much is
 * taken off the entries, as a floor.
 */
const neighboursTask = task(
  "sparse-neighbours",
  async (
    request: ShardRequest & { pool: Ref<Pool>; neighbors: number; share: number },
    { store },
  ): Promise<Ref<SparseShard>> => {
    const { first, rowCount, neighbors, share } = request;
    const [terms, pool] = await Promise.all([termsOf(request, store), store.get(request.pool)]);
    const { weights } = terms;
    const sampled = new Set(spreadRows(weights.length, Math.ceil(share * weights.length), first));
    const search = new NeighbourSearch(terms, pool, neighbors);
    const { found, scores } = search;
    const starts = new Uint32Array(weights.length + 1);
    const most = weights.length + sampled.size * neighbors;
    const [rows, offers] = [new Uint32Array(most), new Float32Array(most)];
    let [count, floor] = [0, 0];
    for (let term = 0; term < weights.length; starts[++term] = count) {
      if (weights[term] === 0) continue;
      if (sampled.has(term)) {
        const listed = search.search(term);
        let [worst, best] = [listed < neighbors ? 0 : 1, 0];
        for (let i = 0; i < listed; i++) {
          worst = Math.min(worst, scores[found[i]]);
          best = Math.max(best, scores[found[i]]);
        }
        const ceiling = terms.columnShare + MAX_FLOOR * (best - terms.columnShare);
        floor = Math.max(0, Math.min(worst, ceiling));
        const weight = (weights[term] * weights.length) / sampled.size;
        for (let i = 0; i < listed; i++) {
          if (scores[found[i]] <= floor || pool.rows[found[i]] === first + term) continue;
          rows[count] = pool.rows[found[i]];
          offers[count++] = weight * (scores[found[i]] - floor);
        }
      }
      rows[count] = first + term;
      offers[count++] = weights[term] * (1 - floor);
    }
    return store.put(
      sparseShard(
        rowCount,
        { starts, rows: rows.subarray(0, count), offers },
        { termRows: rowsFrom(first, weights.length), termWeights: weights },
      ),
    );
  },
  "Finding similar rows",
);

async function poolOf(
  chunks: Chunks,
  rowCount: number,
  size: number,
  runner: TaskRunner,
): Promise<Ref<Pool>> {
  const places = placesByChunk(chunks, spreadRows(rowCount, size));
  const blocks =
    size === rowCount
      ? chunks.map(({ content }) => content)
      : (
          await runner.each(
            takeSparseTask,
            chunks.map(({ content }, i) => ({ block: content, lists: [Uint32Array.from(places[i])] })),
          )
        ).flat();
  return (await runner.each(poolTask, [{ blocks, rowCount, size }]))[0];
}

export async function sparseShards(
  { chunks, rowCount }: SparseSet,
  graph: Graph,
  count: number,
  runner: TaskRunner,
): Promise<Ref<SparseShard>[]> {
  const requests = indexes(count).map((shard): ShardRequest => {
    const [start, end] = evenRange(rowCount, shard, count);
    return { slices: overlapping(chunks, start, end), first: start, rowCount };
  });
  const { neighbors, candidates = rowCount, sampledRows = rowCount } = graph;
  if (neighbors === null)
    return runner.each(
      allPairsTask,
      requests.map((request) => ({ ...request, all: chunks.map(({ content }) => content) })),
    );
  const pool = await poolOf(chunks, rowCount, candidates, runner);
  return runner.each(
    neighboursTask,
    requests.map((request) => ({ ...request, pool, neighbors, share: sampledRows / rowCount })),
  );
}

export const SPARSE_SHARD_TASKS: Task[] = [
  takeSparseTask,
  orderSparseTask,
  poolTask,
  allPairsTask,
  neighboursTask,
];
