/**
 * `effort: best` for the objective `spread`: searches for exchanges in a pool of rows, and checks the best set on all
 * rows.
 */

import { STREAMS, seedFor } from "../../algorithms/chain.ts";
import { shortfallsOf } from "../../constraints/intersection/minimums.ts";
import { dropAddTask } from "../../objectives/spread/drop-add.ts";
import { distancesOf, type Farthest, leastGapOf } from "../../objectives/spread/passes.ts";
import { concat, highestFirst, indexes, rowsWhere } from "../../shared/arrays.ts";
import { draws, spreadRows } from "../../shared/random.ts";
import type { Ref } from "../../shared/storage/store.ts";
import { formatNumber } from "../../shared/wording.ts";
import type { Block } from "../../similarity/features/blocks.ts";
import { fetchRows, maxBlockRows } from "../../similarity/passes/space.ts";

import { measuredWith, type SpreadContext } from "./rounds.ts";
import type { SpreadState } from "./state.ts";

/** A search compares all the pairs of its pool. At most half of the pool may be picks. */
const MAX_POOL = 4096;
const MIN_SEARCHES = 4;
/**
 * A move is one row that is tried. By default there are this many, or this many steps for each exchange of a pick and a
 * row.
 */
const [DEFAULT_MOVES, STEPS_PER_EXCHANGE] = [1e8, 20];

export async function exchangeSpread(held: SpreadState, context: SpreadContext): Promise<void> {
  const { job, space, constraints, rules, ledger, stopPoints, runner } = context;
  const { farthest } = held;
  const { picks } = farthest;
  const chosen = picks.subarray(constraints.included.length);
  const poolSize = Math.min(MAX_POOL, maxBlockRows(space.features));
  if (held.beforeExchanges || chosen.length === 0 || picks.length < 2) return;
  if (shortfallsOf(constraints, chosen).length > 0) return;
  if (held.thinned || 2 * picks.length > poolSize) {
    runner.warn(
      `effort best has no effect on spread with over ${formatNumber(poolSize / 2)} picks, or with an approximate search.`,
    );
    return;
  }
  await stopPoints.before();

  // The pool has the farthest rows, which set the radius, and an even sample of the others.
  const distances = distancesOf(farthest, space);
  const others = highestFirst(
    rowsWhere(distances.length, (row) => farthest.scores[row] < Infinity),
    distances,
  );
  const room = poolSize - picks.length;
  const [far, rest] = [others.subarray(0, room >>> 1), others.subarray(room >>> 1)];
  const sample = spreadRows(rest.length, room - far.length).map((at) => rest[at]);
  const rows = concat(Uint32Array, [picks, far, sample]);
  const [{ content }] = await fetchRows(space, rows, runner);

  const byDefault = Math.min(DEFAULT_MOVES, STEPS_PER_EXCHANGE * picks.length * rows.length * rows.length);
  const { moves = byDefault, seed } = job.algorithm;
  const searches = Math.max(MIN_SEARCHES, Math.ceil((MIN_SEARCHES * moves) / DEFAULT_MOVES));
  const steps = Math.ceil(moves / searches / rows.length);
  const request = {
    block: content as Ref<Block>,
    measure: space.features.measure,
    rows,
    steps,
    constraints: rules,
  };
  const found = await runner.each(
    dropAddTask,
    indexes(searches).map((i) => ({
      ...request,
      pickCount: picks.length,
      seed: draws(seedFor(seed, STREAMS.annealing), 0)(i) * 2 ** 32,
    })),
  );

  const radiusOf = (state: Farthest): number => distancesOf(state, space).reduce((a, b) => Math.max(a, b));
  const [gap, radius] = [leastGapOf(farthest.gaps), radiusOf(farthest)];
  for (const best of found.sort((a, b) => a.score[0] - b.score[0]).slice(0, MIN_SEARCHES)) {
    const trial = await measuredWith(
      concat(Uint32Array, [constraints.included, best.picks]),
      farthest,
      context,
    );
    if (leastGapOf(trial.gaps) <= gap || radiusOf(trial) > radius) continue;
    held.farthest = { ...trial, isExact: farthest.isExact };
    ledger.notePicksReplaced();
    break;
  }
  held.beforeExchanges = picks;
  ledger.search(searches * steps * rows.length, leastGapOf(held.farthest.gaps) - gap, picks.length);
  stopPoints.after();
}
