/**
 * Threshold greedy in blocks. A block takes two rounds:
 *
 * - `order` measures each candidate against the picks plus all earlier candidates. A row is kept if that gain
 *   still reaches (1 − ε)λ and the rules allow it. By submodularity it gains at least as much against only
 *   the rows kept before it, so every run is a run of threshold greedy.
 * - `refresh` measures the gains near the threshold again. Stale gains further down remain upper bounds.
 */
import { openRules } from "../../shared/constraints/rules.ts";
import type { Oracle } from "../../shared/oracle.ts";
import { draws } from "../../shared/random.ts";
import { type Algorithm, barOf, type Note, type Setting, type State } from "./algorithm.ts";
import { appended, NO_ROWS, rowsWhere } from "./rows.ts";

/** How many factors of 1 − ε a refresh reaches down: enough that the next block's candidates are seldom stale. */
const REFRESH_LEVELS = 3;

interface OrderedState extends State {
  round: number;
  next: "refresh" | "order";
  /** The rows that the next round measures. None are left when no allowed row gains anything. */
  rows: Uint32Array;
  /** An upper bound on each row's gain. */
  bounds: Float64Array;
  /** λ: the largest bound of a row that the rules allow. */
  threshold: number;
  /** The last block's candidates. Until the refresh after it is reduced, `threshold` is still that block's. */
  lastBlock: Uint32Array;
}

export const orderedBlocks: Algorithm<OrderedState> = {
  start: ({ rules }) => ({
    round: 0,
    picks: NO_ROWS,
    next: "refresh",
    rows: rowsWhere(rules.rowCount, () => rules.maxPicks > 0),
    bounds: new Float64Array(rules.rowCount),
    threshold: 0,
    lastBlock: NO_ROWS,
  }),

  plan: ({ picks, next, rows }) =>
    rows.length === 0
      ? { reason: "no-gain" }
      : { base: picks, queries: [{ kind: next === "order" ? "ordered" : "current", measure: "gain", rows }] },

  reduce(previous, [gains], setting) {
    const state = { ...previous, round: previous.round + 1 };
    return state.next === "order" ? keepBlock(state, gains, setting) : orderBlock(state, gains, setting);
  },

  guarantee: (p, epsilon) => ({ ratio: (1 - epsilon) / (p + 1), holds: "always", p }),
};

type Reduced = { state: OrderedState; note: Note };

/** After a refresh: set λ, and put its candidates in order. */
function orderBlock(state: OrderedState, gains: Float64Array, { rules, epsilon, seed }: Setting): Reduced {
  const bounds = state.bounds.slice();
  state.rows.forEach((row, i) => {
    bounds[row] = gains[i];
  });
  const span = openRules(rules, state.picks);
  const threshold = largestAllowed(bounds, span);
  const rows = allowedFrom(barOf(threshold, epsilon), bounds, span);

  // In gain order, a chain of overlapping rows lets only its first through. A random order breaks the chain.
  const lastBar = barOf(state.threshold, epsilon);
  const left = state.lastBlock.filter((row) => bounds[row] >= lastBar && span.measure(row) === 0).length;
  const stalled = left > (1 - epsilon) * state.lastBlock.length;
  const ticket = draws(seed, state.round);
  rows.sort((a, b) => (stalled ? 0 : bounds[b] - bounds[a]) || ticket(a) - ticket(b) || a - b);

  const note = { kind: "refresh", lambda: threshold, candidates: state.rows.length, sampled: 0, kept: 0 };
  return { state: { ...state, next: "order", rows, bounds, threshold }, note };
}

/** After an order round: keep the rows that held their gain, and choose which to refresh. */
function keepBlock(state: OrderedState, gains: Float64Array, { rules, epsilon }: Setting): Reduced {
  const { rows: candidates, threshold, bounds } = state;
  const bar = barOf(threshold, epsilon);
  const span = openRules(rules, state.picks);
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
      lastBlock: candidates,
    },
    note: { kind: "order", lambda: threshold, candidates: length, sampled: length, kept: kept.length },
  };
}

function largestAllowed(bounds: Float64Array, span: Oracle): number {
  let largest = 0;
  for (let row = 0; row < bounds.length; row++) {
    if (bounds[row] > largest && span.measure(row) === 0) largest = bounds[row];
  }
  return largest;
}

/** The allowed rows whose bound is at least `least`, and above 0. */
function allowedFrom(least: number, bounds: Float64Array, span: Oracle): Uint32Array {
  return rowsWhere(
    bounds.length,
    (row) => bounds[row] >= least && bounds[row] > 0 && span.measure(row) === 0,
  );
}
