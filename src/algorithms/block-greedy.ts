/**
 * Block greedy, as in Figure 3 of the paper. A block takes two rounds. The first estimates the sample rate δ. The
 * second prunes the sample, and finds which candidates are left. Each new threshold λ takes one more round to find its
 * candidates.
 */

import { openSpan } from "../constraints/intersection/constraints.ts";
import { type Answers, gainsAndSpans, type Query } from "../oracles/base/queries.ts";
import { rowsWhere } from "../shared/arrays.ts";
import { log, logOneMinus, power } from "../shared/portable-math.ts";
import {
  type Ending,
  type Greedy,
  greedy,
  minGainOf,
  type Note,
  type Setting,
  type State,
} from "./algorithm.ts";
import {
  chooseRate,
  drawSample,
  estimateQueries,
  planEstimate,
  prune,
  pruneQueries,
  type RateEstimate,
} from "./greedy-sample.ts";
import { appended, NO_ROWS } from "./rows.ts";

type Step =
  | { kind: "filter" }
  | { kind: "estimate"; estimate: RateEstimate }
  | { kind: "prune"; sample: Uint32Array; sampleRate: number }
  | { kind: "end"; ending: Ending };

/** `picks` is the paper's set I. */
interface BlockState extends State {
  round: number;
  /** S: every sampled row, kept or not. Gains and spans are measured against it. */
  contracted: Uint32Array;
  /** The threshold λ. No row outside span(S) gains more. */
  threshold: number;
  /** The lowest threshold λ₀. The run ends when λ falls below it. */
  floor: number;
  /** An upper bound on each row's gain, and 0 once it is spanned. */
  bounds: Float64Array;
  /** The paper's N′: the rows whose gain reaches the threshold. Before a filter round, the rows that might. */
  candidates: Uint32Array;
  next: Step;
}

export const blockGreedy: Greedy<BlockState> = greedy<BlockState>({
  start: ({ constraints }) => ({
    round: 0,
    picks: NO_ROWS,
    contracted: NO_ROWS,
    threshold: 0,
    floor: 0,
    bounds: new Float64Array(constraints.rowCount),
    candidates: rowsWhere(constraints.rowCount, () => true),
    next: constraints.maxPicks === 0 ? { kind: "end", ending: { reason: "no-gain" } } : { kind: "filter" },
  }),

  plan({ next, contracted: base, candidates }) {
    switch (next.kind) {
      case "filter":
        return { base, queries: filterQueries(candidates, NO_ROWS) };
      case "estimate":
        return { base, queries: estimateQueries(next.estimate) };
      case "prune":
        // The whole sample joins S however it is pruned, so the next filter can be asked in the same round.
        return { base, queries: [...filterQueries(candidates, next.sample), ...pruneQueries(next.sample)] };
      case "end":
        return next.ending;
    }
  },

  reduce(previous, answers, setting) {
    const { next } = previous;
    let state = { ...previous, round: previous.round + 1 };
    const note: Note = {
      kind: next.kind,
      lambda: state.threshold,
      candidates: state.candidates.length,
      sampled: 0,
      kept: 0,
    };
    if (next.kind === "estimate") {
      const sampleRate = chooseRate(
        next.estimate,
        answers,
        minGainOf(state.threshold, setting.epsilon),
        setting.epsilon,
      );
      return { state: withSample(state, sampleRate, setting), note: { ...note, delta: sampleRate } };
    }
    state.bounds = updatedBounds(state, answers);
    if (next.kind === "prune") {
      const kept = prune(next.sample, answers.slice(2), minGainOf(state.threshold, setting.epsilon));
      state = {
        ...state,
        picks: appended(state.picks, kept),
        contracted: appended(state.contracted, next.sample),
      };
      Object.assign(note, { delta: next.sampleRate, sampled: next.sample.length, kept: kept.length });
    } else if (previous.round === 0) {
      // The best feasible single row is at most OPT, so it can stand in for OPT in λ₀ = ε·OPT/rank.
      state.threshold = note.lambda = largest(state.bounds);
      state.floor = (setting.epsilon * state.threshold) / setting.constraints.maxPicks;
    }
    return { state: nextBlock(state, setting), note };
  },

  // docs/proofs.md derives the constant, which the paper leaves as 1 − O(ε).
  strength: (epsilon) =>
    epsilon >= 0.5
      ? null
      : {
          kept: (1 - epsilon) * (1 - 2 * epsilon),
          floor: epsilon,
          holds: "in expectation",
          assumes: "each estimated δ meets the paper's conditions 1.A and 1.B",
        },
});

const largest = (values: Float64Array): number => values.reduce((a, b) => Math.max(a, b), 0);

/** The gains and spans of `rows` against S plus `sample`. */
function filterQueries(rows: Uint32Array, sample: Uint32Array): Query[] {
  return gainsAndSpans({ kind: "sampled", rows, sample, sizes: [sample.length] });
}

function updatedBounds(state: BlockState, [gains, spans]: Answers): Float64Array {
  const bounds = state.bounds.slice();
  state.candidates.forEach((row, i) => {
    bounds[row] = spans[i] > 0 ? 0 : Math.max(0, gains[i]);
  });
  return bounds;
}

/** Step 2.A: starts another block if N′ still has rows, and otherwise lowers λ. */
function nextBlock(state: BlockState, setting: Setting): BlockState {
  const minGain = minGainOf(state.threshold, setting.epsilon);
  const candidates = state.candidates.filter((row) => state.bounds[row] >= minGain);
  if (candidates.length === 0) return nextLevel(state, setting);
  const estimate = planEstimate(candidates, state.round, setting);
  if (estimate.trials.some(({ sample }) => sample.length > 0))
    return { ...state, candidates, next: { kind: "estimate", estimate } };
  return withSample({ ...state, candidates }, estimate.rates[0], setting);
}

function withSample(state: BlockState, sampleRate: number, { seed }: Setting): BlockState {
  const sample = drawSample(state.candidates, sampleRate, state.round, seed);
  return { ...state, next: { kind: "prune", sample, sampleRate } };
}

/** Step 2.B: lower λ by factors of 1 − ε, skipping the levels that the bounds show to be empty. */
function nextLevel(state: BlockState, setting: Setting): BlockState {
  const { constraints, epsilon } = setting;
  // Pruned rows stay in S, where they use up quotas and lower gains. They can be the reason that no row is left.
  const pruned = state.contracted.length - state.picks.length;
  const end = (ending: Ending): BlockState => ({ ...state, next: { kind: "end", ending } });
  if (isFull(state, setting)) return end(pruned > 0 ? { reason: "pruned", pruned } : { reason: "no-gain" });

  const top = largest(state.bounds);
  // The 1e-9 keeps rounding error from deciding the level of a gain that lies exactly on one.
  const levels = Math.max(1, Math.floor(log(top / state.threshold) / logOneMinus(epsilon) - 1e-9));
  const level = state.threshold * power(1 - epsilon, levels);
  // If rounding gives a level at which the top row is no candidate, use the top gain as the level.
  const threshold = top <= level && (1 - epsilon) * level <= top ? level : top;
  if (threshold < state.floor) return end({ reason: "floor", floor: state.floor, pruned });
  const minGain = minGainOf(threshold, epsilon);
  const candidates = rowsWhere(constraints.rowCount, (row) => state.bounds[row] >= minGain);
  return { ...state, threshold, candidates, next: { kind: "filter" } };
}

/** Whether S spans every row that might gain. Stopping here saves a filter round for each level down to λ₀. */
function isFull({ contracted, bounds }: BlockState, { constraints }: Setting): boolean {
  const span = openSpan(constraints, contracted);
  return bounds.every((bound, row) => bound === 0 || span.measure(row) > 0);
}
