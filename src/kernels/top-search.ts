import { allRows } from "../shared/arrays.ts";
import { Scorer, TILE_QUERIES } from "./scorer.ts";
import { type Metric, type Vectors, vectorsIn } from "./vectors.ts";
import type { Workspace } from "./workspace.ts";

/** The row number in a result slot that no candidate has filled. */
export const NOBODY = 0xffffffff;
/** Heap keys, as in assembly/top.ts: one for an empty slot, with a score of −∞, and the largest possible key. */
const EMPTY_KEY = BigInt.asIntN(64, 0x807fffffn << 32n);
const LAST_KEY = 2n ** 63n - 1n;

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
  private readonly scorer: Scorer;
  private readonly everyQuery: Uint32Array;
  private readonly queries: number;
  private readonly heaps: number;
  private readonly heapBytes: number;
  private readonly lines: number;

  /** `ownRows` has each query's own row, which that query skips. */
  constructor(
    private readonly workspace: Workspace,
    metric: Metric,
    queries: Vectors,
    private readonly size: number,
    private readonly ownRows?: Uint32Array,
  ) {
    this.scorer = new Scorer(workspace, metric, queries.dimensions);
    this.everyQuery = allRows(queries.count);
    this.queries = workspace.hold(queries.values);
    this.lines = workspace.claim(TILE_QUERIES * 4 * this.scorer.blockSize);
    this.heapBytes = 8 * (size + 1);
    this.heaps = workspace.claim(queries.count * this.heapBytes);
    const keys = new BigInt64Array(workspace.buffer, this.heaps, queries.count * (size + 1)).fill(EMPTY_KEY);
    for (let end = size; end < keys.length; end += size + 1) keys[end] = LAST_KEY;
  }

  /** Scores a batch of candidates, whose row numbers are `rows`, against all the queries or only the listed ones. */
  search(candidates: Vectors, rows: Uint32Array, queries = this.everyQuery): void {
    if (this.size === 0 || queries.length === 0) return;
    const { workspace, scorer, lines, heaps, heapBytes, size, ownRows } = this;
    const { collect } = workspace.kernels;
    const { used } = workspace;
    const lineBytes = 4 * scorer.blockSize;
    const at = (i: number): number =>
      this.queries + queries[Math.min(i, queries.length - 1)] * scorer.rowBytes;
    for (let first = 0; first < candidates.count; first += scorer.blockSize) {
      const end = Math.min(candidates.count, first + scorer.blockSize);
      const [panels] = scorer.pack(vectorsIn(candidates, first, end));
      const labels = workspace.hold(rows.subarray(first, end));
      for (let i = 0; i < queries.length; i += TILE_QUERIES) {
        scorer.score(at(i), at(i + 1), at(i + 2), at(i + 3), panels, lines, lineBytes);
        for (let line = 0; line < TILE_QUERIES && i + line < queries.length; line++) {
          const query = queries[i + line];
          const own = ownRows ? ownRows[query] | 0 : -1;
          collect(lines + line * lineBytes, labels, panels.count, own, heaps + query * heapBytes, size);
        }
      }
      workspace.used = used;
    }
  }

  /**
   * Returns the result. With `sorted`, each query's best comes first. Otherwise the order depends on the order of the
   * batches.
   */
  found({ sorted = false } = {}): TopRows {
    const { workspace, heaps, heapBytes, size } = this;
    const count = this.everyQuery.length;
    const words = new Int32Array(workspace.buffer, heaps, (count * heapBytes) / 4);
    const rows = new Uint32Array(count * size);
    const bits = new Int32Array(count * size);
    for (let query = 0; query < count; query++) {
      // Keys in ascending order are still a heap.
      if (sorted) new BigInt64Array(workspace.buffer, heaps + query * heapBytes, size).sort();
      for (let place = (query + 1) * size - 1, at = (query * heapBytes) / 4; place >= query * size; place--) {
        rows[place] = ~words[at++];
        const sortable = words[at++];
        bits[place] = sortable ^ ((sortable >> 31) & 0x7fffffff);
      }
    }
    return { size, rows, scores: new Float32Array(bits.buffer) };
  }
}

/** Searches all the candidates at once. They are numbered from 0, and each query's best comes first. */
export function bestAmong(
  workspace: Workspace,
  metric: Metric,
  queries: Vectors,
  candidates: Vectors,
  size: number,
): TopRows {
  const { used } = workspace;
  const search = new TopSearch(workspace, metric, queries, size);
  search.search(candidates, allRows(candidates.count));
  const found = search.found({ sorted: size > 1 });
  workspace.used = used;
  return found;
}
