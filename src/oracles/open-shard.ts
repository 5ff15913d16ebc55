/** The list of shard layouts, and the oracle that answers for each under each form. */

import { CholeskyGains } from "../objectives/log-determinant/cholesky.ts";
import type { KernelShard } from "../objectives/log-determinant/kernel-shard.ts";
import { ChanceGains } from "../objectives/probabilistic-coverage/gains.ts";
import type { Form, PairForm } from "./base/aggregation.ts";
import { CERTAIN, type Extension, RelaxedGains } from "./base/multilinear.ts";
import { Distinct, type Oracle } from "./base/oracle.ts";
import type { Relaxation } from "./base/queries.ts";
import { SampledGains } from "./base/sampled-gains.ts";
import type { BestOracle } from "./best/best-entries.ts";
import { ExpectedBest } from "./best/expected-best.ts";
import { ConcaveGains, curvesOf, weightsOf } from "./concave.ts";
import { DensePairs } from "./pairs/dense-pairs.ts";
import { type CutShard, edgesIn, SparsePairs } from "./pairs/sparse-pairs.ts";
import { DenseGains } from "./shards/dense-shard.ts";
import type { OfferShard } from "./shards/row-view.ts";
import { type ScoreShard, scoresIn } from "./shards/score-shard.ts";
import { SparseGains } from "./shards/sparse-shard.ts";

export type Shard = OfferShard | CutShard | ScoreShard | KernelShard;

export const openBest = (shard: OfferShard, standing?: ArrayLike<number>): BestOracle =>
  shard.kind === "dense" ? new DenseGains(shard, standing) : new SparseGains(shard, standing);

export function openShard(shard: Shard, form: Form, relaxation?: Relaxation): Oracle {
  const exact = (extension: Extension): Oracle => new RelaxedGains(extension, relaxation ?? CERTAIN);
  const sampled = (open: () => Oracle): Oracle =>
    relaxation ? new SampledGains(() => new Distinct(open()), relaxation) : new Distinct(open());
  if (shard.kind === "scores") return exact(scoresIn(shard));
  if (shard.kind === "cut") return exact(new SparsePairs(shard, form as PairForm));
  if (shard.kind === "kernel" || form.type === "determinant") {
    const { ridge } = form as Extract<Form, { type: "determinant" }>;
    return sampled(() => new CholeskyGains(shard as KernelShard, ridge, relaxation?.sampling?.count));
  }
  switch (form.type) {
    case "best":
      return relaxation ? exact(new ExpectedBest(shard)) : openBest(shard);
    case "pairs":
      return exact(
        shard.kind === "dense" ? new DensePairs(shard, form) : new SparsePairs(edgesIn(shard), form),
      );
    case "chance": {
      const weights = weightsOf(shard, form.weights);
      return relaxation
        ? exact(new ExpectedBest(shard, weights))
        : new Distinct(new ChanceGains(shard, weights));
    }
    default: {
      const curves = curvesOf(shard, form);
      return sampled(() => new ConcaveGains(shard, curves));
    }
  }
}
