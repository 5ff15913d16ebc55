/** The exact neighbours of vectors. A worker shows every piece of the rows to its own terms. */

import { NOBODY, type TopRows, TopSearch } from "../../kernels/top-search.ts";
import { type Metric, selfScores } from "../../kernels/vectors.ts";
import { withWorkspace } from "../../kernels/workspace.ts";
import { type SparseShard, sparseShard } from "../../oracles/shards/sparse-shard.ts";
import { rowsFrom } from "../../shared/arrays.ts";
import type { Ref } from "../../shared/storage/store.ts";
import { type TaskRunner, task } from "../../shared/tasks/task.ts";
import type { Blocks, VectorBlock } from "../features/blocks.ts";
import { type RowRange, readRange, rowRanges } from "../features/row-ranges.ts";
import type { Measure } from "../metrics/base/similarity.ts";
import { metricOf, similarityOfScore } from "../metrics/index.ts";

export interface Wanted {
  measure: Measure;
  /** A row's own place among them included. */
  neighbors: number;
  rowCount: number;
  /** Whether the rows to represent are not the candidates, and so have no place of their own. */
  apart?: boolean;
  /** For an approximate search, if the job sets it. */
  recall?: number;
}

export type TermVectors = VectorBlock & { rows: Uint32Array };

export function exactShards(
  table: Blocks<VectorBlock>,
  terms: Blocks<VectorBlock> | undefined,
  wanted: Wanted,
  count: number,
  runner: TaskRunner,
): Promise<Ref<SparseShard>[]> {
  return runner.each(
    exactSearchTask,
    rowRanges(terms ?? table, count).map((range) => ({ ...wanted, ...table, range, apart: Boolean(terms) })),
  );
}

export const exactSearchTask = task(
  "search-all",
  async (request: Wanted & Blocks<VectorBlock> & { range: RowRange<VectorBlock> }, { store }) => {
    const { chunks, measure, neighbors, range, apart } = request;
    const block = await readRange(range, store);
    const terms = { ...block, rows: rowsFrom(range.first, block.vectors.count) };
    const found = await withWorkspace(async (workspace) => {
      const [size, ownRows] = apart ? [neighbors] : [neighbors - 1, terms.rows];
      const search = new TopSearch(workspace, metricOf(measure), terms.vectors, size, ownRows);
      for (const { content, firstRow, rowCount } of chunks)
        search.search((await store.get(content)).vectors, rowsFrom(firstRow, rowCount));
      return search.found();
    });
    return store.put(neighbourShard(terms, found, metricOf(measure), request));
  },
);

/** Each term takes an offer from its own row, and from the others that were found for it. */
export function neighbourShard(
  terms: TermVectors,
  found: TopRows,
  metric: Metric,
  { measure, rowCount, apart }: Wanted,
): SparseShard {
  const { vectors, weights } = terms;
  const similarity = similarityOfScore(measure);
  const own = selfScores(vectors, metric);
  const starts = new Uint32Array(vectors.count + 1);
  const rows = new Uint32Array(vectors.count * (found.size + 1));
  const entries = new Float64Array(rows.length);
  let entry = 0;
  for (let term = 0; term < vectors.count; term++) {
    if (!apart) {
      rows[entry] = terms.rows[term];
      entries[entry++] = weights[term] * similarity(own[term]);
    }
    for (let place = term * found.size; place < (term + 1) * found.size; place++) {
      if (found.rows[place] === NOBODY) continue;
      rows[entry] = found.rows[place];
      entries[entry++] = weights[term] * similarity(found.scores[place]);
    }
    starts[term + 1] = entry;
  }
  return sparseShard(
    rowCount,
    { starts, rows: rows.subarray(0, entry), offers: entries },
    { termRows: terms.rows, termWeights: weights },
  );
}
