/**
 * Coverage within a radius, also known as maximal covering location. It is facility location in which the similarity is
 * 1 up to the radius, and 0 beyond. The shards hold every pair that is within the radius, and no other.
 */

import { MAX_DEFAULT_SHARD_BYTES, type Size } from "../../oracles/shards/size.ts";
import { SPARSE_ENTRY_BYTES, type SparseShard, sparseShard } from "../../oracles/shards/sparse-shard.ts";
import { evenRange, indexes, sum } from "../../shared/arrays.ts";
import { InputError } from "../../shared/errors.ts";
import type { Ref } from "../../shared/storage/store.ts";
import { type TaskRunner, task } from "../../shared/tasks/task.ts";
import { counted, formatBytes } from "../../shared/wording.ts";
import type { FeatureSpace } from "../../similarity/build/open-space.ts";
import { type Data, rowBytesOf } from "../../similarity/graph.ts";
import type { SimilaritySpec } from "../../similarity/keys.ts";
import { wholeSet } from "../../similarity/passes/space.ts";
import { type Part, type RowSet, sizeOfSet, Terms } from "../../similarity/passes/terms.ts";

/** The pairs are counted for about this many terms, before any is stored. */
const COUNTED_TERMS = 1024;
const MAX_PAIRS = 2 ** 27;
/** A task holds its pairs several times while it sorts them. */
const PAIRS_PER_SHARD = MAX_DEFAULT_SHARD_BYTES / SPARSE_ENTRY_BYTES / 4;
/** Until they are counted, this many rows are assumed to be within the radius of each term. */
const ASSUMED_ROWS = 64;

export function radiusSize(spec: SimilaritySpec, data: Data, picks = 1): Size {
  const { rowCount, termCount, dimensions } = data as Data & { dimensions: number };
  const entryCount = termCount * Math.min(rowCount, ASSUMED_ROWS);
  return {
    entryCount,
    bytes: entryCount * SPARSE_ENTRY_BYTES,
    mostShards: termCount,
    workingBytes: 3 * (rowCount + (spec.represent ? termCount : 0)) * rowBytesOf(spec, dimensions),
    quickToBuild: true,
    dimensions,
    graph: { kind: "radius", neighbors: null, automatic: false },
    passes: { termCount, picks, afterGreedy: null },
  };
}

/** Builds the shards, and records in `size` how large they are. `file` is the name of the table, for messages. */
export async function radiusShards(
  { terms, features: { table } }: FeatureSpace,
  size: Size,
  file: string,
  runner: TaskRunner,
): Promise<Ref<SparseShard>[]> {
  const [rows, every] = [wholeSet(table), Math.ceil(sizeOfSet(terms) / COUNTED_TERMS)];
  const counts = await runner.each(
    countPairsTask,
    terms.map((part) => ({ part, rows, every })),
  );
  const [entryCount, bytes] = [sum(counts), sum(counts) * SPARSE_ENTRY_BYTES];
  if (entryCount > MAX_PAIRS)
    throw new InputError(
      `${file}: about ${counted(entryCount, "pair")} of rows are within the radius, and would take ${formatBytes(bytes)}. ` +
        `The limit is ${counted(MAX_PAIRS, "pair")}. Use a smaller radius, or pick from a table of fewer sites and set represent.`,
    );
  Object.assign(size, { entryCount, bytes });
  return runner.each(
    radiusShardTask,
    terms.flatMap((part, i) => {
      const slices = Math.min(part.count, Math.ceil(counts[i] / PAIRS_PER_SHARD) || 1);
      return indexes(slices).map((slice) => ({ part, rows, range: evenRange(part.count, slice, slices) }));
    }),
  );
}

/** Thresholds that let through the pairs within the radius, and a few just beyond it. */
function nearThresholds(terms: Terms, every = 1): Float64Array {
  const least = terms.scoreAt(0);
  return terms.thresholds(every).map((threshold) => Math.max(threshold, least));
}

export const countPairsTask = task(
  "count-near-pairs",
  async ({ part, rows, every }: { part: Part; rows: RowSet; every: number }, { store }) => {
    const terms = await Terms.open(part, store);
    let count = 0;
    await terms.scan(rows, nearThresholds(terms, every), () => count++);
    return count * every;
  },
);

export const radiusShardTask = task(
  "near-pairs",
  async (
    { part, rows, range: [start, end] }: { part: Part; rows: RowSet; range: [number, number] },
    { store },
  ): Promise<Ref<SparseShard>> => {
    const terms = await Terms.open(part, store);
    const thresholds = nearThresholds(terms).fill(Infinity, 0, start).fill(Infinity, end);
    const near = indexes(end - start).map((): number[] => []);
    await terms.scan(rows, thresholds, (term, row, score) => {
      if (terms.scale.similarityOf(score) > 0) near[term - start].push(row);
    });
    const values = near.map((_, term) => terms.valueOf(start + term, terms.scale.top));
    const starts = new Uint32Array(near.length + 1);
    for (const [term, { length }] of near.entries()) starts[term + 1] = starts[term] + length;
    const entries = {
      starts,
      rows: new Uint32Array(starts[near.length]),
      offers: new Float64Array(starts[near.length]),
    };
    for (const [term, some] of near.entries()) {
      entries.rows.set(some, starts[term]);
      entries.offers.fill(values[term], starts[term], starts[term + 1]);
    }
    return store.put(
      sparseShard(sizeOfSet(rows), entries, {
        termRows: terms.data.rows.subarray(start, end),
        termWeights: terms.data.weights.subarray(start, end),
      }),
    );
  },
  "Finding the rows within the radius",
);
