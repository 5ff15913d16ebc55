/** Regroups a shard's entries, which are stored by row. */

import type { Grouped } from "../base/move-shard.ts";
import { type EntryShard, RowView } from "./row-view.ts";

/** Groups entries by their indexes. In each new group they are in the order of their old groups. */
export function transposed({ starts, indexes, values }: Grouped, count: number): Grouped {
  const next = new Uint32Array(count + 1);
  for (let at = 0; at < indexes.length; at++) next[indexes[at] + 1]++;
  for (let index = 0; index < count; index++) next[index + 1] += next[index];
  const into = {
    starts: next.slice(),
    indexes: new Uint32Array(indexes.length),
    values: new Float64Array(indexes.length),
  };
  for (let group = 0; group + 1 < starts.length; group++) {
    for (let at = starts[group]; at < starts[group + 1]; at++) {
      const to = next[indexes[at]]++;
      into.indexes[to] = group;
      into.values[to] = values[at];
    }
  }
  return into;
}

/** A shard's entries that are not 0, grouped by term. Each is passed through `convert`. */
export function entriesByTerm(shard: EntryShard, convert = (entry: number): number => entry): Grouped {
  const view = new RowView(shard);
  const starts = new Uint32Array(view.rowCount + 1);
  const [indexes, values] = [new Uint32Array(view.entries.length), new Float64Array(view.entries.length)];
  let count = 0;
  for (let row = 0; row < view.rowCount; starts[++row] = count) {
    view.seek(row);
    for (let entry = view.start; entry < view.end; entry++) {
      if (view.entries[entry] === 0) continue;
      indexes[count] = view.termAt(entry);
      values[count++] = convert(view.entries[entry]);
    }
  }
  return transposed({ starts, indexes: indexes.subarray(0, count), values }, shard.termCount);
}
