/** f(S) = the total weight of the items that at least one row of S lists. A term is an item. */
import type { Inputs } from "../inputs.ts";
import type { CoverageSpec } from "../job.ts";
import { canonical, Names } from "../names.ts";
import { counted, quote } from "../wording.ts";
import { type ShardPosition, type SourceBase, shareOf, WEIGHT_RANGE } from "./objective.ts";
import { SPARSE_ENTRY_BYTES, type SparseShard, sparseShard } from "./sparse-shard.ts";

export interface CoverageSource extends SourceBase {
  type: "coverage";
  /** Item i is listed by `rows` from `starts[i]` up to `starts[i + 1]`. */
  starts: Uint32Array;
  rows: Uint32Array;
  weights: Float64Array;
}

export async function readCoverage(spec: CoverageSpec, inputs: Inputs): Promise<CoverageSource> {
  const { rowCount } = inputs.table;
  const hint = ". If a row may cover nothing, set objective.allowEmpty: true";
  const items = new Names();
  const listedBy: number[][] = [];
  inputs.table.text(spec.items, { allowEmpty: spec.allowEmpty, hint }).forEach((cell, row) => {
    for (const written of cell.split(spec.separator ?? /\s+/)) {
      if (written.trim() === "") continue;
      const rows = listedBy[items.add(written)];
      if (!rows) listedBy.push([row]);
      else if (rows.at(-1) !== row) rows.push(row);
    }
  });
  items.warnOfLookalikes(inputs, spec.items, "items");

  const starts = new Uint32Array(items.size + 1);
  for (let item = 0; item < items.size; item++) starts[item + 1] = starts[item] + listedBy[item].length;
  const rows = new Uint32Array(starts[items.size]);
  for (let item = 0; item < items.size; item++) rows.set(listedBy[item], starts[item]);
  const weights = await readWeights(spec.weights, items, inputs);
  const bytes = rows.length * SPARSE_ENTRY_BYTES;
  return {
    type: spec.type,
    rowCount,
    termCount: items.size,
    entryCount: rows.length,
    bytes,
    starts,
    rows,
    weights,
  };
}

async function readWeights(path: string | undefined, items: Names, inputs: Inputs): Promise<Float64Array> {
  const weights = new Float64Array(items.size).fill(1);
  if (path === undefined) return weights;
  const table = await inputs.readTable(path);
  const names = table.unique("item", "item", canonical);
  const values = table.numbers("weight", WEIGHT_RANGE);
  const unused: number[] = [];
  names.forEach((name, row) => {
    const item = items.find(name);
    if (item === undefined) unused.push(row);
    else weights[item] = values[row];
  });
  if (unused.length > 0) {
    const first = `${quote(names[unused[0]])} in ${table.place(unused[0])}`;
    inputs.warn(
      `${table.file}: no input row lists ${counted(unused.length, "item")} weighted here, starting with ${first}.`,
    );
  }
  return weights;
}

/** Shards share the entries evenly, not the items: one common word can outweigh thousands of rare ones. */
export function coverageShard(source: CoverageSource, position: ShardPosition): SparseShard {
  const [first, end] = shareOf(source.entryCount, position).map((entry) =>
    source.starts.findIndex((start) => start >= entry),
  );
  const starts = source.starts.slice(first, end + 1).map((start) => start - source.starts[first]);
  const rows = source.rows.subarray(source.starts[first], source.starts[end]);
  const offers = new Float64Array(rows.length);
  for (let item = first; item < end; item++) {
    offers.fill(source.weights[item], starts[item - first], starts[item - first + 1]);
  }
  return sparseShard(source.rowCount, { starts, rows, offers });
}
