/** The list of shard layouts, and the oracle that answers for each under each form. */
import { Distinct, type Oracle } from "../oracle.ts";
import type { Relaxation } from "../rounds/messages.ts";
import type { BestOracle } from "./best-offers.ts";
import { ChanceGains } from "./chance-gains.ts";
import { CholeskyGains } from "./cholesky.ts";
import { ConcaveGains, curvesOf, weightsOf } from "./concave.ts";
import { DensePairs } from "./dense-pairs.ts";
import { DenseGains } from "./dense-shard.ts";
import { ExpectedBest } from "./expected-best.ts";
import type { Form, PairForm } from "./forms.ts";
import type { KernelShard } from "./kernel-shard.ts";
import type { OfferShard } from "./line.ts";
import { CERTAIN, type Extension, RelaxedGains } from "./multilinear.ts";
import { SampledGains } from "./sampled-gains.ts";
import { type ScoreShard, scoresIn } from "./score-shard.ts";
import { type CutShard, edgesIn, SparsePairs } from "./sparse-pairs.ts";
import { SparseGains } from "./sparse-shard.ts";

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
