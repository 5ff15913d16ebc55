/**
 * Builds shards from sparse vectors. A small table gets all its pairs. In a large one, each row lists its nearest rows,
 * which an inverted index finds. The index is in order of impact: a word's list starts with the rows in which it weighs
 * most, so a search can read only the start of a common word's list.
 */

import type { Graph } from "../../oracles/shards/size.ts";
import { type SparseShard, sparseShard } from "../../oracles/shards/sparse-shard.ts";
import { allRows, evenRange, indexes, rowsFrom, selectFirst } from "../../shared/arrays.ts";
import { spreadRows } from "../../shared/random.ts";
import type { Ref, Store } from "../../shared/storage/store.ts";
import { type Task, type TaskRunner, task } from "../../shared/tasks/task.ts";
import { overlapping, placesByChunk } from "../../table/chunks.ts";
import {
  columnScore,
  gatherRows,
  inverted,
  type SparseBlock,
  type SparseVectors,
  scanSparse,
} from "./block.ts";
import { READS_PER_NEIGHBOUR, SCORED_PER_NEIGHBOUR } from "./plan.ts";
import type { SparseSet } from "./read.ts";

type Chunks = SparseSet["chunks"];

/** A floor is at most this fraction of what the words give the row's best entry, so that a large group of equal rows still needs a pick. */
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

/** The candidates, with their rows in the table. */
interface Pool {
  block: SparseBlock;
  rows: Uint32Array;
  index: SparseVectors;
}

/** Puts each word's list in order of impact. It sorts keys of 64 bits: the value's size, then the row and the value's sign. */
function byImpact(index: SparseVectors): SparseVectors {
  const { starts, words: rows } = index;
  const bits = new Uint32Array(index.values.buffer);
  const keys = new BigUint64Array(rows.length);
  const halves = new Uint32Array(keys.buffer);
  for (let at = 0; at < rows.length; at++) {
    halves[2 * at] = (rows[at] << 1) | (bits[at] >>> 31);
    halves[2 * at + 1] = ~bits[at] & 0x7fffffff;
  }
  for (let word = 0; word + 1 < starts.length; word++)
    if (starts[word + 1] - starts[word] > 1) keys.subarray(starts[word], starts[word + 1]).sort();
  for (let at = 0; at < rows.length; at++) {
    rows[at] = halves[2 * at] >>> 1;
    bits[at] = (~halves[2 * at + 1] & 0x7fffffff) | (halves[2 * at] << 31);
  }
  return index;
}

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

/** Finds the nearest rows in a pool, for one term after another. */
class NeighbourSearch {
  /** After `search`, `found` starts with the places of the neighbours, and `scores` has a score for each place. */
  readonly found: Uint32Array;
  readonly scores: Float64Array;
  private readonly seenBy: Int32Array;
  /** The term's vector, written out in full. */
  private readonly query: Float32Array;

  constructor(
    private readonly terms: SparseBlock,
    private readonly pool: Pool,
    private readonly wanted: number,
  ) {
    const { length } = pool.rows;
    [this.found, this.scores, this.seenBy] = [
      new Uint32Array(length),
      new Float64Array(length),
      new Int32Array(length).fill(-1),
    ];
    this.query = new Float32Array(pool.index.starts.length - 1);
  }

  /** Returns the number of neighbours. */
  search(term: number): number {
    const { terms, query } = this;
    const own = terms.words.subarray(terms.starts[term], terms.starts[term + 1]);
    const shortlisted = this.keepBest(this.gather(term), SCORED_PER_NEIGHBOUR * this.wanted);
    for (let i = 0; i < own.length; i++)
      if (own[i] < query.length) query[own[i]] = terms.values[terms.starts[term] + i];
    this.scoreExactly(term, shortlisted);
    for (const word of own) if (word < query.length) query[word] = 0;
    return this.keepBest(shortlisted, this.wanted);
  }

  /** Adds up rough scores from the start of each word's list. A word that weighs more in the term gets a longer start. */
  private gather(term: number): number {
    const { terms, pool, found, scores, seenBy } = this;
    const { starts, words: rows, values } = pool.index;
    const reads = (READS_PER_NEIGHBOUR * this.wanted) / (1 - terms.columnShare);
    let count = 0;
    for (let at = terms.starts[term]; at < terms.starts[term + 1]; at++) {
      const word = terms.words[at];
      const value = terms.values[at];
      if (word + 1 >= starts.length) continue;
      const end = Math.min(starts[word + 1], starts[word] + Math.ceil(reads * value * value));
      for (let entry = starts[word]; entry < end; entry++) {
        const row = rows[entry];
        if (seenBy[row] === term) scores[row] += value * values[entry];
        else {
          seenBy[row] = term;
          scores[row] = value * values[entry];
          found[count++] = row;
        }
      }
    }
    if (terms.width === 0) return count;
    // A row can be near by its other columns alone, so rows from all through the pool are tried too.
    const step = Math.max(1, found.length / ((READS_PER_NEIGHBOUR * this.wanted) / 2));
    for (let place = 0; place < found.length; place += step) {
      const row = Math.floor(place);
      if (seenBy[row] === term) continue;
      scores[row] = 0;
      found[count++] = row;
    }
    for (let i = 0; i < count; i++) scores[found[i]] += columnScore(terms, term, pool.block, found[i]);
    return count;
  }

  private scoreExactly(term: number, count: number): void {
    const { terms, found, scores, query } = this;
    const { block } = this.pool;
    const { starts, words, values } = block;
    for (let i = 0; i < count; i++) {
      const row = found[i];
      let score = terms.width > 0 ? columnScore(terms, term, block, row) : 0;
      for (let at = starts[row], end = starts[row + 1]; at < end; at++)
        score += query[words[at]] * values[at];
      scores[row] = score;
    }
  }

  private keepBest(count: number, most: number): number {
    const { found, scores } = this;
    if (count > most) selectFirst(found.subarray(0, count), most, (a, b) => scores[b] - scores[a] || a - b);
    return Math.min(count, most);
  }
}

interface ShardRequest {
  slices: { content: Ref<SparseBlock>; from: number; to: number }[];
  first: number;
  rowCount: number;
}

async function termsOf({ slices }: ShardRequest, store: Store): Promise<SparseBlock> {
  const runs = slices.map(async ({ content, from, to }) => ({
    block: await store.get(content),
    positions: rowsFrom(from, to - from),
  }));
  return gatherRows(await Promise.all(runs));
}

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
