/** A shard in the form that local search needs, in which any pick can be taken out cheaply, and not only the last. */

import { highestFirst, rowsWhere, valuesAt } from "../../shared/arrays.ts";
import type { PairWeights } from "../pairs/pair-weights.ts";
import { type EntryShard, RowView } from "../shards/row-view.ts";

/** Entries in groups: group g has those from `starts[g]` up to `starts[g + 1]`. Each entry has an index and a value. */
export interface Grouped {
  starts: Uint32Array;
  indexes: Uint32Array;
  values: Float64Array;
}

/** Each term is worth its best entry. A term's rows are sorted, with the largest entry first. */
export interface BestMoves {
  kind: "best";
  byTerm: Grouped;
  /** Whether every entry of the shard is a whole number. */
  isWhole: boolean;
}

/** Each term is worth its weight times a concave function of the sum of its entries. `curve` is that function's name. */
export interface LoadMoves {
  kind: "load";
  byTerm: Grouped;
  curve: string;
  weights: Float64Array;
  caps: Float64Array;
}

/** Each row adds its own value. A link, whose two rows are next to each other in `ends`, takes off its cost if both are picked. */
export interface PairMoves {
  kind: "pairs";
  own: { rows: Uint32Array; values: Float64Array };
  ends: Uint32Array;
  costs: Float64Array;
}

export type MoveShard = BestMoves | LoadMoves | PairMoves;

export interface MoveRequest {
  /** The picks that the search starts from, with the included rows. */
  picks: Uint32Array;
  /** How many of its best rows a term of best entries lists. */
  listed: number;
}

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

/** Besides its best rows, a term lists this many of its best picks. */
const LISTED_PICKS = 3;

/**
 * Keeps each term's best rows and best picks. A term none of whose listed rows is picked counts as worth its smallest
 * entry. So the lists give the picks their true value, and never overrate another set.
 */
export function bestMoves(shard: EntryShard, { picks, listed }: MoveRequest): BestMoves {
  const { unit, rowCount } = new RowView(shard);
  const all = entriesByTerm(shard, (entry) => unit * entry);
  const isWhole = all.values.every(Number.isInteger);
  const isPicked = new Uint8Array(rowCount);
  for (const row of picks) isPicked[row] = 1;
  const starts = new Uint32Array(shard.termCount + 1);
  let count = 0;
  // The kept entries are written over the old ones, which are never behind them.
  for (let term = 0; term < shard.termCount; starts[++term] = count) {
    const [rows, values] = [all.indexes, all.values].map((some) =>
      some.slice(all.starts[term], all.starts[term + 1]),
    );
    const order = highestFirst(
      rowsWhere(rows.length, () => true),
      values,
    );
    const floor = rows.length === rowCount ? values[order[rowCount - 1]] : 0;
    for (let rank = 0, picksListed = 0; rank < order.length && values[order[rank]] > floor; rank++) {
      const row = rows[order[rank]];
      picksListed += isPicked[row];
      if (rank >= listed && !(isPicked[row] && picksListed <= LISTED_PICKS)) continue;
      all.indexes[count] = row;
      all.values[count++] = values[order[rank]] - floor;
    }
  }
  const byTerm = { starts, indexes: all.indexes.subarray(0, count), values: all.values.subarray(0, count) };
  return { kind: "best", byTerm, isWhole };
}

/** With `isEdges`, a term is an edge, with an entry for each end. Otherwise each entry links its row to its term's row. */
export function pairMoves(shard: EntryShard, isEdges: boolean, weights: PairWeights): PairMoves {
  const { reward, penalty, self } = weights;
  const { unit, rowCount } = new RowView(shard);
  const { starts, indexes, values } = entriesByTerm(shard, (entry) => unit * entry);
  const own = new Float64Array(
    shard.termRows?.reduce((most, row) => Math.max(most, row + 1), rowCount) ?? rowCount,
  );
  const [ends, costs] = [new Uint32Array(2 * values.length), new Float64Array(values.length)];
  let count = 0;
  for (let term = 0; term < shard.termCount; term++) {
    const other = isEdges ? indexes[starts[term]] : (shard.termRows as Uint32Array)[term];
    for (let at = starts[term] + Number(isEdges); at < starts[term + 1]; at++) {
      const row = indexes[at];
      own[row] += values[at] * (row === other ? reward - self : reward / 2);
      if (row === other) continue;
      own[other] += (values[at] * reward) / 2;
      [ends[2 * count], ends[2 * count + 1]] = [row, other];
      costs[count++] = penalty * values[at];
    }
  }
  const rows = rowsWhere(own.length, (row) => own[row] !== 0);
  return {
    kind: "pairs",
    own: { rows, values: valuesAt(own, rows) },
    ends: ends.subarray(0, 2 * count),
    costs: costs.subarray(0, count),
  };
}
