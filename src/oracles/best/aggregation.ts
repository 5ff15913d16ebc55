import { type Aggregation, exactGains } from "../base/aggregation.ts";
import type { EntryShard } from "../shards/row-view.ts";
import type { BestOracle } from "./best-entries.ts";
import { DenseGains } from "./dense-gains.ts";
import { ExpectedBest } from "./expected-best.ts";
import { bestMoves } from "./moves.ts";
import { SparseGains } from "./sparse-gains.ts";

export const openBest = (shard: EntryShard, initial?: ArrayLike<number>): BestOracle =>
  shard.kind === "dense" ? new DenseGains(shard, initial) : new SparseGains(shard, initial);

/** f(S) = Σ over terms of the largest entry that a row of S has for the term. */
export const SUM_OF_BEST: Aggregation<EntryShard> = {
  open: (shard, relaxation) =>
    relaxation ? exactGains(new ExpectedBest(shard), relaxation) : openBest(shard),
  bound: "dual",
  moves: { kind: "best", of: bestMoves },
};
