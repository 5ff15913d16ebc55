import { allRows } from "../shared/arrays.ts";
import type { Heaps } from "./base/interface.ts";
import { countIn, type Metric, type Vectors } from "./base/vectors.ts";
import { kernels } from "./index.ts";

/** The row number in a result slot that no candidate has filled. */
export const NOBODY = 0xffffffff;
/** Heap keys, as in wasm/assembly/top.ts: one for an empty slot, with a score of −∞, and the largest possible key. */
const EMPTY_KEY = BigInt.asIntN(64, 0x807fffffn << 32n);
const LAST_KEY = 2n ** 63n - 1n;

/** Maps a float's bits to an integer that sorts in the same order. Applying it twice gives the bits back. */
const sortable = (bits: number): number => bits ^ ((bits >> 31) & 0x7fffffff);

/** The result of a search, with `size` slots for each query. */
export interface TopRows {
  size: number;
  rows: Uint32Array;
  scores: Float32Array;
}

/**
 * Finds the `size` best-scoring candidates for each query, with ties going to the earliest row. Candidates can be given
 * in several batches, and their order does not change the result.
 */
export class TopSearch {
  private readonly heaps: Heaps;
  private readonly queries: readonly Vectors[];
  private readonly count: number;

  /** `ownRows` has each query's own row, which that query skips. */
  constructor(
    private readonly metric: Metric,
    queries: Vectors | readonly Vectors[],
    size: number,
    ownRows?: Uint32Array,
  ) {
    this.queries = [queries].flat();
    this.count = countIn(this.queries);
    const keys = new BigInt64Array(this.count * (size + 1)).fill(EMPTY_KEY);
    for (let end = size; end < keys.length; end += size + 1) keys[end] = LAST_KEY;
    this.heaps = { size, keys, ownRows };
  }

  /** Leaves out the candidates that score below their query's floor. Call it before any search. */
  startFrom(floors: Float64Array): void {
    const { size, keys } = this.heaps;
    const [words, bits] = [new Int32Array(keys.buffer), new Int32Array(new Float32Array(floors).buffer)];
    for (let query = 0; query < floors.length; query++) {
      if (floors[query] === -Infinity) continue;
      for (let slot = query * (size + 1), end = slot + size; slot < end; slot++)
        words[2 * slot + 1] = sortable(bits[query]);
    }
  }

  /** Scores a batch of candidates, whose row numbers are `rows`, against all the queries or only the listed ones. */
  search(candidates: Vectors, rows: Uint32Array, listed?: Uint32Array): void {
    const { metric, queries, heaps } = this;
    if (heaps.size > 0 && listed?.length !== 0)
      kernels().collect({ metric, queries, candidates }, rows, heaps, listed);
  }

  /**
   * Returns the result. A query's last slot has its worst score. With `sorted`, its best comes first. Otherwise the order
   * depends on the batches and on the back end, so nothing may depend on it.
   */
  found({ sorted = false } = {}): TopRows {
    const [{ size, keys }, count] = [this.heaps, this.count];
    const words = new Int32Array(keys.buffer);
    const rows = new Uint32Array(count * size);
    const bits = new Int32Array(count * size);
    for (let query = 0; query < count; query++) {
      const start = query * (size + 1);
      // Keys in ascending order are still a heap.
      if (sorted) keys.subarray(start, start + size).sort();
      for (let place = (query + 1) * size - 1, at = 2 * start; place >= query * size; place--) {
        rows[place] = ~words[at++];
        bits[place] = sortable(words[at++]);
      }
    }
    return { size, rows, scores: new Float32Array(bits.buffer) };
  }
}

/** Searches all the candidates at once. They are numbered from 0, and each query's best comes first. */
export function bestAmong(metric: Metric, queries: Vectors, candidates: Vectors, size: number): TopRows {
  const search = new TopSearch(metric, queries, size);
  search.search(candidates, allRows(candidates.count));
  return search.found({ sorted: size > 1 });
}
