/**
 * Exchanges for spread under `effort: best`, after the drop-add tabu search of Porumbel, Hao and Glover (2011). A step
 * drops a pick, and adds the row that is then farthest from the picks and was not dropped lately. The search keeps the set
 * with the largest least gap, among those that leave no row farther away than the first set did.
 */

import type { Constraints } from "../../constraints/intersection/constraints.ts";
import { allowedAlone } from "../../constraints/intersection/layers.ts";
import { Swaps } from "../../constraints/intersection/swaps.ts";
import { indexes } from "../../shared/arrays.ts";
import { draws } from "../../shared/random.ts";
import type { Ref } from "../../shared/storage/store.ts";
import { task } from "../../shared/tasks/task.ts";
import type { Block } from "../../similarity/features/blocks.ts";
import type { Measure } from "../../similarity/metrics/base/similarity.ts";
import { pairScores } from "./block.ts";

/** A dropped row is barred for up to this many steps. */
const MAX_TENURE = 10;
/** A step drops one of the two nearest picks this often, and otherwise a random pick. */
const NEAREST_SHARE = 0.5;

interface Request {
  block: Ref<Block>;
  measure: Measure;
  /** The block's rows: the included rows, the other picks, and then the candidates. */
  rows: Uint32Array;
  pickCount: number;
  constraints: Ref<Constraints>;
  steps: number;
  seed: number;
}

/**
 * Returns the best picks, without the included rows, and the score of their nearest pair. The score is in a typed array
 * because it can be infinite, which JSON cannot hold.
 */
export const dropAddTask = task(
  "drop-add",
  async ({ rows, pickCount, steps, seed, ...input }: Request, { store }) => {
    const [block, constraints] = await Promise.all([store.get(input.block), store.get(input.constraints)]);
    const scoreOf = pairScores(block, input.measure);
    const fixed = constraints.included.length;
    const picks = indexes(pickCount);
    const swaps = new Swaps(constraints, rows.subarray(fixed, pickCount));
    const isAllowed = allowedAlone(constraints);
    const barredUntil = Float64Array.from(rows, (row, at) =>
      at >= pickCount && isAllowed(row) ? 0 : Infinity,
    );
    const isPicked = new Uint8Array(rows.length).fill(1, 0, pickCount);
    // For each row, its nearest pick other than itself, and their score.
    const [scores, holders] = [new Float64Array(rows.length), new Int32Array(rows.length)];
    const offer = (at: number, pick: number): void => {
      const score = pick === at ? -Infinity : scoreOf(pick, at);
      if (score > scores[at]) [scores[at], holders[at]] = [score, pick];
    };
    const refresh = (at: number): void => {
      [scores[at], holders[at]] = [-Infinity, -1];
      for (const pick of picks) if (isPicked[pick]) offer(at, pick);
    };
    /** The score of the farthest row, and the place in `picks` of a pick in the nearest pair. */
    const extremes = (): { farthest: number; tightest: number } => {
      let [farthest, tightest] = [Infinity, fixed];
      for (let at = 0; at < rows.length; at++)
        if (!isPicked[at] && scores[at] < farthest) farthest = scores[at];
      for (let i = fixed; i < pickCount; i++) if (scores[picks[i]] > scores[picks[tightest]]) tightest = i;
      return { farthest, tightest };
    };

    for (let at = 0; at < rows.length; at++) refresh(at);
    const first = extremes();
    let best = { picks: picks.slice(), score: scores[picks[first.tightest]] };
    for (let step = 0, { tightest } = first; step < steps; step++) {
      const uniform = draws(seed, step);
      const place =
        uniform(0) < NEAREST_SHARE ? tightest : fixed + Math.floor(uniform(1) * (pickCount - fixed));
      const dropped = picks[place];
      isPicked[dropped] = 0;
      for (let at = 0; at < rows.length; at++) if (holders[at] === dropped) refresh(at);
      let added = dropped;
      for (let at = 0; at < rows.length; at++) {
        const isFarther = added === dropped || scores[at] < scores[added];
        if (isFarther && barredUntil[at] <= step && swaps.allows(rows[dropped], rows[at])) added = at;
      }
      if (added !== dropped) swaps.swap(rows[dropped], rows[added]);
      barredUntil[dropped] = step + 1 + uniform(2) * MAX_TENURE;
      [picks[place], isPicked[added], barredUntil[added]] = [added, 1, Infinity];
      for (let at = 0; at < rows.length; at++) offer(at, added);
      const now = extremes();
      tightest = now.tightest;
      if (scores[picks[tightest]] < best.score && now.farthest >= first.farthest)
        best = { picks: picks.slice(), score: scores[picks[tightest]] };
    }
    return {
      picks: Uint32Array.from(best.picks.slice(fixed), (at) => rows[at]),
      score: Float64Array.of(best.score),
    };
  },
  "Searching for better picks",
);
