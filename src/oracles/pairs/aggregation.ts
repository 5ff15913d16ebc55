import { type Aggregation, exactGains } from "../base/aggregation.ts";
import type { EntryShard } from "../shards/row-view.ts";
import { DensePairs } from "./dense-pairs.ts";
import { pairMoves } from "./moves.ts";
import type { PairWeights } from "./pair-weights.ts";
import { type CutShard, edgesIn, SparsePairs } from "./sparse-pairs.ts";

/** A sum over pairs of rows, as in a graph cut. */
export const sumOverPairs = (weights: PairWeights): Aggregation<EntryShard | CutShard> => ({
  open(shard, relaxation) {
    if (shard.kind === "dense") return exactGains(new DensePairs(shard, weights), relaxation);
    return exactGains(new SparsePairs(shard.kind === "cut" ? shard : edgesIn(shard), weights), relaxation);
  },
  bound: "singletons",
  moves: {
    kind: "pairs",
    of: (shard) =>
      shard.kind === "cut"
        ? pairMoves({ ...shard, kind: "sparse" }, true, weights)
        : pairMoves(shard, false, weights),
  },
});
