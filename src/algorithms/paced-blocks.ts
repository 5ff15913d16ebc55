/**
 * Threshold greedy in a fixed number of rounds, for `effort: quick`. As in ordered-blocks.ts, a round measures each row
 * against the picks, which bounds its gain from above, and along a sequence, which bounds it from below.
 *
 * The threshold does not follow from ε. The sequence shows what the last pick would gain if the selection were completed
 * now, and each round lowers the threshold part of the way to that. The run adds up what its picks gained and what the
 * best row could have gained, and its guarantee follows from those two sums.
 */

import { openFeasible } from "../constraints/intersection/constraints.ts";
import { allowedRows, feasibleLayers } from "../constraints/intersection/layers.ts";
import { highestFirst, rowsWhere } from "../shared/arrays.ts";
import { decay, log } from "../shared/portable-math.ts";
import { draws } from "../shared/random.ts";
import type { Greedy, Setting, State } from "./algorithm.ts";
import { plainGuarantee } from "./guarantees.ts";
import { appended, NO_ROWS } from "./rows.ts";

/**
 * With r rounds left, the threshold falls PACE / (r + PACE) of the way to the last pick's gain, on a logarithmic scale.
 * Early picks are few and stand out, so the steps are large at first and small at the end.
 */
const PACE = 3;
/** The last pick's gain is read at this fraction of the picks, so that a few groups of poor rows do not set the pace. */
const LAST_PICK = 0.98;
/** A round keeps at least this fraction of an even share of the picks that are left. */
const MIN_SHARE = 0.25;
/** A sequence is in order of the upper bounds, with this weight on the last lower bounds to break near ties. */
const LOWER_WEIGHT = 0.02;
/**
 * Each row's rank is also moved at random, by up to this fraction. If each row overlapped the next one in order of gain,
 * all but the first would otherwise look poor.
 */
const JITTER = 0.003;
/** For costly oracles, a sequence has enough rows to complete the selection this many times, and at least so many. */
const [SEQUENCE_LAYERS, MIN_SEQUENCE] = [3, 64];

interface PacedState extends State {
  roundsLeft: number;
  /** The rows that the next round measures against the picks, and its sequence. The first round has no sequence. */
  refresh: Uint32Array;
  sequence: Uint32Array;
  /** An upper bound on each row's gain. */
  bounds: Float64Array;
  /** The picks are worth at least `earned`. `owed` adds up, for each pick, the most that an allowed row could gain. */
  earned: number;
  owed: number;
}

export const pacedBlocks = (rounds: number): Greedy<PacedState> => ({
  start({ constraints }) {
    return {
      picks: NO_ROWS,
      roundsLeft: rounds,
      refresh: allowedRows(constraints),
      sequence: NO_ROWS,
      bounds: new Float64Array(constraints.rowCount),
      earned: 0,
      owed: 0,
    };
  },

  plan({ picks, roundsLeft, refresh, sequence }) {
    if (refresh.length === 0) return { reason: "no-gain" };
    if (roundsLeft === 0) return { reason: "out-of-rounds" };
    const queries = [
      { kind: "current", measure: "gain", rows: refresh },
      { kind: "ordered", measure: "gain", rows: sequence },
    ] as const;
    return { base: picks, queries: queries.filter(({ rows }) => rows.length > 0) };
  },

  reduce(state, [current, along], setting) {
    const { refresh, sequence, roundsLeft } = state;
    const bounds = state.bounds.slice();
    for (let i = 0; i < refresh.length; i++) bounds[refresh[i]] = current[i];
    const lower = new Float64Array(bounds.length);
    for (let i = 0; i < sequence.length; i++) lower[sequence[i]] = along[i];

    const byBound = highestFirst(
      rowsWhere(bounds.length, (row) => bounds[row] > 0),
      bounds,
    );
    const lambda = bounds[byBound[0]] ?? 0;
    const { rows: completion, isFull } = completionOf(state.picks, sequence, lower, byBound, setting);
    const kept = completion.subarray(0, keptCount(completion, lower, lambda, roundsLeft));

    const feasible = openFeasible(setting.constraints, state.picks);
    let { earned, owed } = state;
    let top = 0;
    for (const row of kept) {
      while (top < byBound.length && feasible.measure(byBound[top]) > 0) top++;
      earned += lower[row];
      owed += Math.max(lower[row], bounds[byBound[top]] ?? 0);
      feasible.push(row);
    }
    // If the constraints refused no row of the sequence, a row that gained nothing in it gains nothing now.
    if (setting.monotone && kept.length === sequence.filter((row) => lower[row] > 0).length)
      for (const row of sequence) bounds[row] = 0;
    for (const row of byBound) if (feasible.measure(row) > 0) bounds[row] = 0;

    const picks = appended(state.picks, kept);
    const floor = isFull && completion.length > 0 ? lower[completion[completion.length - 1]] : 0;
    const next = nextRound({ picks, bounds, lower, floor, roundsLeft }, setting);
    return {
      state: { picks, roundsLeft: roundsLeft - 1, bounds, earned, owed, ...next },
      note: {
        kind: sequence.length > 0 ? "order" : "refresh",
        lambda,
        candidates: refresh.length,
        sampled: sequence.length,
        kept: kept.length,
      },
    };
  },

  // No bound is known before the run.
  strength: () => null,

  guarantee({ picks, bounds, earned, owed }, { constraints, monotone }) {
    // If the rounds ran out, count each place that is left as a pick that gained nothing.
    const missed = bounds.reduce((a, b) => Math.max(a, b), 0) * (constraints.maxPicks - picks.length);
    const kept = owed + missed > 0 ? Math.min(1, earned / (owed + missed)) : 1;
    return monotone ? plainGuarantee({ kept, floor: 0, holds: "always" }, constraints.p) : null;
  },
});

/**
 * The rows of a sequence that would complete the picks, with the largest lower bound first. `isFull` says that no row
 * then fits.
 */
function completionOf(
  picks: Uint32Array,
  sequence: Uint32Array,
  lower: Float64Array,
  open: Uint32Array,
  { constraints }: Setting,
): { rows: Uint32Array; isFull: boolean } {
  const order = highestFirst(
    sequence.filter((row) => lower[row] > 0),
    lower,
  );
  const rows = Uint32Array.from(feasibleLayers(constraints, order, 1, picks));
  const feasible = openFeasible(constraints, appended(picks, rows));
  return { rows, isFull: open.every((row) => feasible.measure(row) > 0) };
}

/** How many of the completion's rows to keep. */
function keptCount(completion: Uint32Array, lower: Float64Array, lambda: number, roundsLeft: number): number {
  if (roundsLeft === 1 || completion.length === 0) return completion.length;
  const last = lower[completion[Math.floor(LAST_PICK * (completion.length - 1))]];
  const threshold = lambda * decay((Math.max(0, log(lambda / last)) * PACE) / (roundsLeft + PACE));
  return Math.max(
    completion.filter((row) => lower[row] >= threshold).length,
    Math.ceil((MIN_SHARE * completion.length) / roundsLeft),
  );
}

/**
 * Chooses the next round's rows. The selection can be completed with rows that gain `floor` or more, so it skips the
 * others.
 */
function nextRound(
  known: Pick<PacedState, "picks" | "bounds" | "roundsLeft"> & { lower: Float64Array; floor: number },
  { constraints, seed, oracleCost = "low" }: Setting,
): Pick<PacedState, "refresh" | "sequence"> {
  const { picks, bounds, lower, floor, roundsLeft } = known;
  const above = (least: number): Uint32Array =>
    rowsWhere(bounds.length, (row) => bounds[row] > 0 && bounds[row] >= least);
  const promising = above(floor * (1 - JITTER));
  const refresh = promising.length > 0 ? promising : above(0);
  const uniform = draws(seed, roundsLeft);
  const ranks = new Float64Array(bounds.length);
  for (const row of refresh)
    ranks[row] = (bounds[row] + LOWER_WEIGHT * (lower[row] - bounds[row])) * (1 + JITTER * uniform(row));
  const order = highestFirst(refresh, ranks);
  if (oracleCost === "low") return { refresh, sequence: order };
  const layers = feasibleLayers(constraints, order, SEQUENCE_LAYERS, picks);
  return { refresh, sequence: order.filter((row, place) => place < MIN_SEQUENCE || layers.has(row)) };
}
