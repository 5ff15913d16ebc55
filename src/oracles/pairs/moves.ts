import { rowsWhere, valuesAt } from "../../shared/arrays.ts";
import type { PairMoves } from "../base/move-shard.ts";
import { entriesByTerm } from "../shards/by-term.ts";
import { type EntryShard, RowView } from "../shards/row-view.ts";
import type { PairWeights } from "./pair-weights.ts";

/**
 * With `isEdges`, a term is an edge, with an entry for each end. Otherwise each entry links its row to its term's row.
 */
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
