import { allRows, highestFirst } from "../../shared/arrays.ts";
import { draws } from "../../shared/random.ts";
import type { BestMoves, MoveRequest } from "../base/move-shard.ts";
import { entriesByTerm } from "../shards/by-term.ts";
import { type EntryShard, RowView } from "../shards/row-view.ts";

/** Besides its best rows, a term lists this many of its best picks. */
const LISTED_PICKS = 3;

/**
 * Keeps each term's best rows and best picks. A term none of whose listed rows is picked counts as worth its smallest
 * entry. So the lists give the picks their true value, and never overrate another set.
 */
export function bestMoves(shard: EntryShard, { picks, listed, share }: MoveRequest): BestMoves {
  const { unit, rowCount } = new RowView(shard);
  const all = entriesByTerm(shard, (entry) => unit * entry);
  const isWhole = all.values.every(Number.isInteger);
  const isPicked = new Uint8Array(rowCount);
  for (const row of picks) isPicked[row] = 1;
  const uniform = draws(0, 0);
  const starts = new Uint32Array(shard.termCount + 1);
  let count = 0;
  // The kept entries are written over the old ones, which are never behind them.
  for (let term = 0; term < shard.termCount; starts[++term] = count) {
    const [rows, values] = [all.indexes, all.values].map((some) =>
      some.slice(all.starts[term], all.starts[term + 1]),
    );
    const order = highestFirst(allRows(rows.length), values);
    const floor = rows.length === rowCount ? values[order[rowCount - 1]] : 0;
    for (let rank = 0, picksListed = 0; rank < order.length && values[order[rank]] > floor; rank++) {
      const row = rows[order[rank]];
      picksListed += isPicked[row];
      if (
        isPicked[row] ? rank >= listed && picksListed > LISTED_PICKS : rank >= listed || uniform(row) >= share
      )
        continue;
      all.indexes[count] = row;
      all.values[count++] = values[order[rank]] - floor;
    }
  }
  const byTerm = { starts, indexes: all.indexes.subarray(0, count), values: all.values.subarray(0, count) };
  return { kind: "best", byTerm, isWhole };
}
