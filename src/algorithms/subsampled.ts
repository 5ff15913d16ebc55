/**
 * Subsampled greedy (section 3.3 of the paper), for an objective that is not monotone. Greedy runs on g(S) = F(βS), the
 * expected value if each row of S is kept with probability β. Each pick is then kept with that probability. No row is
 * likely to be in the result, so none can lower its expected value by much.
 */

import { CERTAIN } from "../oracles/base/multilinear.ts";
import { draws } from "../shared/random.ts";
import type { Algorithm, Greedy, Setting } from "./algorithm.ts";
import { chain, named, relax, SAMPLING_ASSUMED, STREAMS, seedFor } from "./chain.ts";
import { assuming, subsampledGuarantee } from "./guarantees.ts";
import { NO_ROWS } from "./rows.ts";

/** The probability β of keeping a pick, which gives the best guarantee for p matroids. */
const keepRate = ({ constraints: { p } }: Setting): number => Math.sqrt(p * (p + 1)) - p;

export function subsampled(base: Greedy): Algorithm {
  /** `found` holds greedy's picks, the paper's I, once it has ended. */
  return chain<{ found: Uint32Array | null }>({
    begin: () => ({ found: null }),

    link: ({ found }, setting) =>
      found
        ? { reason: "rounded" }
        : named(relax(base, { ...CERTAIN, rate: keepRate(setting) }, STREAMS.subsampled), "subsampled"),

    absorb: (_, { picks }) => ({ found: picks }),

    show({ found }, running, setting) {
      const all = found ?? running?.picks ?? NO_ROWS;
      const uniform = draws(seedFor(setting.seed, STREAMS.thinning), 0);
      const picks = all.filter((row) => uniform(row) < keepRate(setting));
      return { picks, spares: [{ name: "subsampled, before thinning", picks: all }] };
    },

    guarantee: (_, setting) =>
      assuming(
        subsampledGuarantee(base.strength(setting.epsilon), setting.constraints.p, keepRate(setting)),
        Boolean(setting.samples) && SAMPLING_ASSUMED,
      ),
  });
}
