/**
 * Greedy, as in Figure 1 of the paper: each round adds the allowed row with the largest gain. It is the baseline for
 * the others.
 */
import { type Greedy, greedy, type State } from "./algorithm.ts";
import { appended, NO_ROWS } from "./rows.ts";

interface LazyState extends State {
  exhausted: boolean;
}

export const lazyGreedy: Greedy<LazyState> = greedy<LazyState>({
  start: () => ({ picks: NO_ROWS, exhausted: false }),

  plan: ({ picks, exhausted }, { constraints }) =>
    exhausted || picks.length === constraints.maxPicks ? { reason: "no-gain" } : { base: picks, best: true },

  reduce({ picks }, [best]) {
    const kept = best.length > 0 ? [best[0]] : [];
    return {
      state: { picks: appended(picks, kept), exhausted: kept.length === 0 },
      note: {
        kind: "best",
        lambda: best[1] ?? 0,
        candidates: kept.length,
        sampled: kept.length,
        kept: kept.length,
      },
    };
  },

  strength: () => ({ kept: 1, floor: 0, holds: "always" }),
});
