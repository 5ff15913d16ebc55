/**
 * Local search for the jobs that annealing cannot hold. It asks the objective's own oracle, so it suits any objective
 * and any size. A step takes a few picks, and measures candidates in the place of each. A second batch of queries then
 * checks how many of the exchanges still gain when they are made together.
 */

import { NO_ROWS } from "../../algorithms/rows.ts";
import type { Constraints } from "../../constraints/intersection/constraints.ts";
import { allowedAlone } from "../../constraints/intersection/layers.ts";
import { Swaps } from "../../constraints/intersection/swaps.ts";
import { including, type Query, queryCount } from "../../oracles/base/queries.ts";
import { allRows, concat, highestFirst, rowsWhere, sum, valuesAt } from "../../shared/arrays.ts";
import { NONE } from "../../table/where.ts";
import type { BatchOracle } from "../rounds/batch-oracle.ts";

/** A step takes this many picks, or more if a sweep over all the picks would need over `MAX_STEPS` steps. */
const [STEP_PICKS, MAX_STEPS] = [8, 32];
/** There are as many candidates as would let the moves last for this many sweeps, and at least `MIN_CANDIDATES`. */
const [SWEEPS, MIN_CANDIDATES] = [3, 64];
/** An exchange must gain this fraction of the loss that it makes up for. Less could be rounding. */
const NOISE = 1e-9;

/** The search between two steps. Checkpoints store it. */
export interface PlainState {
  picks: Uint32Array;
  /** The picks that this sweep has yet to try, and the rows to try in their places. */
  untried: Uint32Array;
  candidates: Uint32Array;
  /** What all the exchanges have gained, and what they had gained when this sweep began. Null before the first sweep. */
  gain: number;
  gainBeforeSweep: number | null;
  moves: number;
}

interface Context {
  constraints: Constraints;
  batchOracle: BatchOracle;
  maxMoves: number;
  /** Whether a pick may be removed with none in its place. */
  mayShrink: boolean;
}

export const beginPlain = (picks: Uint32Array): PlainState => ({
  picks,
  untried: NO_ROWS,
  candidates: NO_ROWS,
  gain: 0,
  gainBeforeSweep: null,
  moves: 0,
});

export const hasEnded = ({ untried, gain, gainBeforeSweep, moves }: PlainState, maxMoves: number): boolean =>
  moves >= maxMoves || (untried.length === 0 && gain === gainBeforeSweep);

export const plainStep = (state: PlainState, context: Context): Promise<PlainState> =>
  (state.untried.length === 0 ? beginSweep : exchangeSome)(state, context);

async function ask(base: Uint32Array, queries: Query[], context: Context): Promise<Float64Array[]> {
  return (await context.batchOracle.ask(including({ base, queries }, context.constraints.included))).answers;
}

/** Chooses the rows that gain most as candidates, and puts the picks that are worth least first. */
async function beginSweep(state: PlainState, context: Context): Promise<PlainState> {
  const { picks } = state;
  const { constraints, maxMoves } = context;
  const [isAllowed, picked] = [allowedAlone(constraints), new Set(picks)];
  const rows = rowsWhere(constraints.rowCount, (row) => isAllowed(row) && !picked.has(row));
  const [gains] = await ask(picks, [{ kind: "current", measure: "gain", rows }], context);
  const [losses] = await ask(NO_ROWS, [{ kind: "leave-one-out", measure: "gain", rows: picks }], context);
  const count = Math.max(MIN_CANDIDATES, maxMoves / SWEEPS / Math.max(1, picks.length));
  return {
    ...state,
    untried: valuesAt(picks, highestFirst(allRows(picks.length), losses).reverse()),
    candidates: valuesAt(rows, highestFirst(allRows(rows.length), gains).subarray(0, count)),
    gainBeforeSweep: state.gain,
    moves: state.moves + rows.length + picks.length,
  };
}

/** `pick` leaves and `row` enters. Either may be NONE. */
interface Exchange {
  pick: number;
  row: number;
  gain: number;
}

async function exchangeSome(state: PlainState, context: Context): Promise<PlainState> {
  const { picks, candidates } = state;
  const tried = state.untried.slice(0, Math.max(STEP_PICKS, picks.length / MAX_STEPS));
  const isTried = new Set(tried);
  const base = picks.filter((pick) => !isTried.has(pick));
  // Each query measures the candidates without one pick, and then that pick. The last query only adds a row.
  const queries = [...tried, NONE].map((pick): Query => {
    const sample = tried.filter((other) => other !== pick);
    const rows = concat(Uint32Array, [candidates, pick === NONE ? [] : [pick]]);
    return { kind: "sampled", measure: "gain", rows, sample, sizes: [sample.length] };
  });
  const answers = await ask(base, queries, context);
  const exchanges = compatible([...tried, NONE], answers, state, context);

  const sets = [tried];
  for (const { pick, row } of exchanges) {
    const kept = sets[sets.length - 1].filter((other) => other !== pick);
    sets.push(concat(Uint32Array, [kept, row === NONE ? [] : [row]]));
  }
  const checks = sets.map((rows): Query => ({ kind: "ordered", measure: "gain", rows }));
  const values =
    exchanges.length > 1
      ? (await ask(base, checks, context)).map((gains) => sum([...gains]))
      : [0, ...exchanges.map(({ gain }) => gain)];
  const best = values.indexOf(values.reduce((a, b) => Math.max(a, b)));
  const chosen = new Set(sets[best]);
  return {
    ...state,
    picks: concat(Uint32Array, [
      picks.filter((pick) => !isTried.has(pick) || chosen.has(pick)),
      sets[best].filter((row) => !isTried.has(row)),
    ]),
    untried: state.untried.slice(tried.length),
    candidates: candidates.filter((row) => !chosen.has(row)),
    gain: state.gain + (values[best] - values[0]),
    moves: state.moves + queryCount(queries) + (exchanges.length > 1 ? queryCount(checks) : 0),
  };
}

/** Exchanges that each gain, the best first. The constraints allow any number of them to be made in that order. */
function compatible(
  leaving: number[],
  answers: Float64Array[],
  { picks, candidates }: PlainState,
  { constraints, mayShrink }: Context,
): Exchange[] {
  const gaining = leaving.flatMap((pick, i): Exchange[] => {
    const loss = answers[i][candidates.length] ?? 0;
    const entering = Array.from(candidates, (row, at) => ({ pick, row, gain: answers[i][at] - loss }));
    const leaves = mayShrink && pick !== NONE ? [{ pick, row: NONE, gain: -loss }] : [];
    return [...leaves, ...entering].filter(({ gain }) => gain > NOISE * Math.abs(loss));
  });
  const swaps = new Swaps(constraints, picks);
  const [left, entered] = [new Set<number>(), new Set<number>()];
  return gaining
    .sort((a, b) => b.gain - a.gain)
    .filter(({ pick, row }) => {
      if (left.has(pick) || (row !== NONE && entered.has(row)) || !swaps.allows(pick, row)) return false;
      swaps.swap(pick, row);
      left.add(pick);
      entered.add(row);
      return true;
    });
}
