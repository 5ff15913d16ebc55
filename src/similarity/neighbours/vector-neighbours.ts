/** Exact nearest neighbours of vectors. A worker compares its own terms with every chunk of the rows. */

import { type Metric, selfScores } from "../../kernels/base/vectors.ts";
import { NOBODY, type TopRows, TopSearch } from "../../kernels/top-search.ts";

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
  /** The number of neighbours, counting the row itself. */
  neighbors: number;
  rowCount: number;
  /** Whether the rows to represent are not the candidates, so that a row is not its own neighbour. */
  apart?: boolean;
  /** The recall that an approximate search should reach, if the job sets it. */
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

    const [size, ownRows] = apart ? [neighbors] : [neighbors - 1, terms.rows];
    const search = new TopSearch(metricOf(measure), terms.vectors, size, ownRows);
    for (const { content, firstRow, rowCount } of chunks)
      search.search((await store.get(content)).vectors, rowsFrom(firstRow, rowCount));
    return store.put(neighbourShard(terms, search.found(), metricOf(measure), request));
  },
);

/** Builds a shard in which each term has an entry from its own row, and from each neighbour that was found for it. */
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
  // Rows in 16 bits have no weights, so their entries are scores, which 32 bits hold exactly.
  const entries = new (measure.similarity.short ? Float32Array : Float64Array)(rows.length);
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
