/**
 * Threshold greedy in blocks. A block takes two rounds:
 *
 * - `order` measures each candidate against the picks plus all earlier candidates. A row is kept if that gain
 *   still reaches (1 − ε)λ and the rules allow it. By submodularity it gains at least as much against only
 *   the rows kept before it, so every run is a run of threshold greedy.
 * - `refresh` measures the gains near the threshold again. Stale gains further down remain upper bounds.
 */
import { openFeasible } from "../../shared/constraints/rules.ts";
import type { Oracle } from "../../shared/oracle.ts";
import { draws } from "../../shared/random.ts";
import { barOf, type Greedy, greedy, type Note, type Setting, type State } from "./algorithm.ts";
import type { Link } from "./chain.ts";
import { appended, NO_ROWS, rowsWhere } from "./rows.ts";

/** How many factors of 1 − ε a refresh reaches down: enough that the next block's candidates are seldom stale. */
const REFRESH_LEVELS = 3;
/** With a dear oracle, an order is cut at this many times the room left, but not below the shortest. */
const ORDER_A_PICK = 3;
const SHORTEST_ORDER = 64;

interface OrderedState extends State {
  round: number;
  next: "refresh" | "order";
  /** The rows that the next round measures. None are left when no allowed row gains anything. */
  rows: Uint32Array;
  /** An upper bound on each row's gain, and 0 once the rules are seen to bar it. */
  bounds: Float64Array;
  /** λ: the largest bound of a row that the rules allow. */
  threshold: number;
  /** The last block's candidates. Until the refresh after it is reduced, `threshold` is still that block's. */
  lastBlock: Uint32Array;
}

export const orderedBlocks: Greedy<OrderedState> = greedy<OrderedState>({
  start: (setting) => startAt(NO_ROWS, setting),

  plan: ({ picks, next, rows }) =>
    rows.length === 0
      ? { reason: "no-gain" }
      : { base: picks, queries: [{ kind: next === "order" ? "ordered" : "current", measure: "gain", rows }] },

  reduce(previous, [gains], setting) {
    const state = { ...previous, round: previous.round + 1 };
    return state.next === "order" ? keepBlock(state, gains, setting) : orderBlock(state, gains, setting);
  },

  strength: (epsilon) => ({ kept: 1 - epsilon, floor: 0, holds: "always" }),
});

/** Adds to a feasible set while any row gains. */
export const orderedBlocksFrom = (picks: Uint32Array): Link<OrderedState> => ({
  ...orderedBlocks,
  start: (setting) => startAt(picks, setting),
});

function startAt(picks: Uint32Array, { rules }: Setting): OrderedState {
  const span = openFeasible(rules, picks);
  return {
    round: 0,
    picks,
    next: "refresh",
    rows: rowsWhere(rules.rowCount, (row) => span.measure(row) === 0),
    bounds: new Float64Array(rules.rowCount),
    threshold: 0,
    lastBlock: NO_ROWS,
  };
}

type Reduced = { state: OrderedState; note: Note };

/** After a refresh: set λ, and put its candidates in order. */
function orderBlock(
  state: OrderedState,
  gains: Float64Array,
  { rules, epsilon, seed, own }: Setting,
): Reduced {
  const bounds = state.bounds.slice();
  state.rows.forEach((row, i) => {
    bounds[row] = gains[i];
  });
  const span = openFeasible(rules, state.picks);
  const threshold = largestAllowed(bounds, span);
  const rows = allowedFrom(barOf(threshold, epsilon), bounds, span);

  // In gain order, a chain of overlapping rows lets only its first through. A random order breaks the chain.
  const lastBar = barOf(state.threshold, epsilon);
  const left = state.lastBlock.filter((row) => bounds[row] >= lastBar && span.measure(row) === 0).length;
  const stalled = left > (1 - epsilon) * state.lastBlock.length;
  const ticket = draws(seed, state.round);
  rows.sort((a, b) => (stalled ? 0 : bounds[b] - bounds[a]) || ticket(a) - ticket(b) || a - b);

  const longest = own
    ? Math.max(SHORTEST_ORDER, ORDER_A_PICK * (rules.maxPicks - state.picks.length))
    : Infinity;

  const note = { kind: "refresh", lambda: threshold, candidates: state.rows.length, sampled: 0, kept: 0 };
  return { state: { ...state, next: "order", rows: rows.subarray(0, longest), bounds, threshold }, note };
}

/** After an order round: keep the rows that held their gain, and choose which to refresh. */
function keepBlock(state: OrderedState, gains: Float64Array, { rules, epsilon }: Setting): Reduced {
  const { rows: candidates, threshold } = state;
  const bounds = state.bounds.slice();
  const bar = barOf(threshold, epsilon);
  const span = openFeasible(rules, state.picks);
  const kept: number[] = [];
  candidates.forEach((row, i) => {
    if (gains[i] < bar || span.measure(row) > 0) return;
    kept.push(row);
    span.push(row);
  });
  // A block keeps nothing only when its bounds were stale. Those below it are likely to be as wrong.
  const reach = kept.length === 0 ? 0 : (1 - epsilon) ** REFRESH_LEVELS * largestAllowed(bounds, span);
  const rows = allowedFrom(reach, bounds, span);
  const { length } = candidates;
  return {
    state: {
      ...state,
      picks: appended(state.picks, kept),
      next: "refresh",
      rows,
      bounds,
      lastBlock: candidates,
    },
    note: { kind: "order", lambda: threshold, candidates: length, sampled: length, kept: kept.length },
  };
}

/** A row that is barred stays barred, so its bound is cleared, and a dear rule is not asked about it again. */
function isAllowed(row: number, bounds: Float64Array, span: Oracle): boolean {
  if (span.measure(row) > 0) bounds[row] = 0;
  return bounds[row] > 0;
}

function largestAllowed(bounds: Float64Array, span: Oracle): number {
  let largest = 0;
  for (let row = 0; row < bounds.length; row++) {
    if (bounds[row] > largest && isAllowed(row, bounds, span)) largest = bounds[row];
  }
  return largest;
}

/** The allowed rows whose bound is at least `least`, and above 0. */
function allowedFrom(least: number, bounds: Float64Array, span: Oracle): Uint32Array {
  return rowsWhere(
    bounds.length,
    (row) => bounds[row] >= least && bounds[row] > 0 && isAllowed(row, bounds, span),
  );
}
