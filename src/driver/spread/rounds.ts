/** Runs the rounds of the objective `spread`, which take the place of greedy's. */

import type { Ending } from "../../algorithms/algorithm.ts";
import { quickRoundsOf } from "../../algorithms/index.ts";
import { completeMinimums, shortfallsOf } from "../../constraints/intersection/minimums.ts";
import type { Job } from "../../job/schema.ts";
import { reaching } from "../../objectives/spread/block.ts";
import { readNeighbours, thinOut } from "../../objectives/spread/near-duplicates.ts";
import {
  blockRowsOf,
  distancesOf,
  type Farthest,
  farthestRows,
  noPicks,
  type PassContext,
  pickAmong,
  takeGiven,
} from "../../objectives/spread/passes.ts";
import type { Spec } from "../../objectives/spread/schema.ts";
import { startsWith } from "../../oracles/base/oracle.ts";
import type { SparseShard } from "../../oracles/shards/sparse-shard.ts";
import { concat } from "../../shared/arrays.ts";
import type { Ref } from "../../shared/storage/store.ts";
import type { Ledger } from "../cost/ledger.ts";
import type { StopPoints } from "../executors/task-runner.ts";
import type { SpreadState } from "./state.ts";

/** Under `effort: quick`, each of this many last rounds takes its share of the picks that are left, farthest or not. */
const CATCH_UP_ROUNDS = 5;
const FIRST_BLOCK_ROWS = 64;

export interface SpreadContext extends PassContext {
  job: Job;
  /** The neighbour graph, if near-duplicates are sought on one. */
  shards: readonly Ref<SparseShard>[];
  ledger: Ledger;
  stopPoints: StopPoints;
}

/** Measures all rows against these picks. It goes on from `state` if that has the first of them. */
export async function measuredWith(
  picks: Uint32Array,
  state: Farthest,
  context: PassContext,
): Promise<Farthest> {
  let now = startsWith(picks, state.picks) ? state : { ...noPicks(state.scores.length), isExact: false };
  while (now.picks.length < picks.length) now = await takeGiven(now, picks, context);
  return now;
}

export async function runSpread(held: SpreadState, context: SpreadContext): Promise<Ending> {
  const { job, space, constraints, rules, shards, ledger, stopPoints } = context;
  const { included, rowCount } = constraints;
  const spec = job.objective as Spec;
  const ending: Ending = { reason: spec.minDistance ? "min-distance" : "no-gain" };
  if (held.hasEnded) return ending;
  const least = spec.minDistance ?? (job.fill ? 0 : Number.MIN_VALUE);
  const minDistance = reaching(least, space.features.wide);

  const round = async (
    kind: string,
    candidates: number,
    work: () => Promise<Partial<SpreadState>>,
  ): Promise<void> => {
    await stopPoints.before();
    const before = held.farthest.picks;
    Object.assign(held, await work());
    const { picks, gaps } = held.thinned ?? held.farthest;
    if (!startsWith(picks, before)) ledger.notePicksReplaced();
    const lambda = gaps.subarray(before.length).find(Number.isFinite) ?? 0;
    const kept = Math.max(0, picks.length - before.length);
    ledger.round({ kind, lambda, candidates, sampled: candidates, kept }, picks.length, { pass: rowCount });
    stopPoints.after();
  };
  while (held.farthest.picks.length < included.length)
    await round("include", 0, async () => ({ farthest: await takeGiven(held.farthest, included, context) }));

  const neighbours = shards.length > 0 ? await readNeighbours(shards, minDistance, context) : undefined;
  const isCrowded = neighbours && ((row: number): boolean => neighbours.farthest[row] < minDistance);
  for (;;) {
    const { farthest } = held;
    // Before the first pick all rows are equally far, so a block that lacks any of them can give only one pick.
    const isFirst = farthest.picks.length === 0 && rowCount > blockRowsOf(space) && job.effort !== "quick";
    const size = isFirst ? FIRST_BLOCK_ROWS : blockRowsOf(space);
    const rows = farthestRows(farthest, size + 1, minDistance, context, isCrowded);
    if (rows.length === 0) break;
    const picks = farthest.picks.subarray(included.length);
    const roundsLeft = job.effort === "quick" ? quickRoundsOf(job.algorithm) - ledger.rounds : Infinity;
    const choice = {
      constraints: rules,
      picks,
      minDistance,
      outside:
        rows.length > size ? { row: rows[size], score: Float64Array.of(farthest.scores[rows[size]]) } : null,
      atLeast:
        roundsLeft > CATCH_UP_ROUNDS ? 0 : (constraints.maxPicks - picks.length) / Math.max(1, roundsLeft),
    };
    const block = rows.slice(0, size).sort();
    await round("farthest", block.length, async () => ({
      farthest: await pickAmong(farthest, block, choice, context),
    }));
  }

  const chosen = held.farthest.picks.subarray(included.length);
  if (neighbours)
    await round("neighbours", 0, async () => ({
      thinned: await thinOut(held.farthest, neighbours, { shards, minDistance }, context),
    }));
  else if (!spec.minDistance && shortfallsOf(constraints, chosen).length > 0)
    await round("minimums", 0, async () => {
      const worth = distancesOf(held.farthest, space);
      for (const [place, row] of held.farthest.picks.entries())
        worth[row] = Math.min(held.farthest.gaps[place], Number.MAX_VALUE);
      const picks = concat(Uint32Array, [included, completeMinimums(constraints, chosen, worth)]);
      return { farthest: await measuredWith(picks, held.farthest, context) };
    });
  held.hasEnded = true;
  return ending;
}
