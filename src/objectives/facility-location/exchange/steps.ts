/**
 * Improves greedy's picks by exchanges. A step measures a trial set on all rows, and keeps it only if it is better. It
 * then finds new candidates among all rows, and searches for exchanges on a sample, which gives the next trial set.
 */

import type { Constraints } from "../../../constraints/intersection/constraints.ts";
import { allowedAlone } from "../../../constraints/intersection/layers.ts";

import { spreadRows } from "../../../shared/random.ts";
import type { Ref } from "../../../shared/storage/store.ts";
import type { TaskRunner } from "../../../shared/tasks/task.ts";
import type { ExchangeSize } from "../../../similarity/pass-sizes.ts";
import { measureSet } from "../../../similarity/passes/sample.ts";
import { fetchRows, type Space, termsAfter } from "../../../similarity/passes/space.ts";
import { sizeOfSet } from "../../../similarity/passes/terms.ts";

import { exchangeTask } from "./faster-pam.ts";
import { makeLists } from "./lists.ts";
import { greedyOrder } from "./order.ts";
import { type Current, proposals } from "./proposals.ts";

/** The steps end once one removes less than this fraction of the terms' shortfall. */
const MIN_PROGRESS = 1e-3;
/** How many of the picks each term lists. */
const LISTED_PICKS = 3;
/** The last step's runners-up take this fraction of the places that are left for candidates. Random rows take the rest. */
const RUNNERS_UP_SHARE = 0.75;

/** The progress of the exchanges. Checkpoints store it. Included rows are in none of its lists. */
export interface ExchangeState {
  steps: number;
  /** The best set so far. `value` is its value, and is absent until it has been measured. */
  picks: Uint32Array;
  value?: number;
  /** The set to measure next, or null when the exchanges have ended. */
  trial: Uint32Array | null;
  /** Rows that came near to being picked, the best first. */
  runnersUp: Uint32Array;
}

export interface ExchangeContext {
  space: Space;
  size: ExchangeSize;
  constraints: Constraints;
  rules: Ref<Constraints>;
  /** Whether the picks are in greedy's order on all pairs, so that they need a new order only if they change. */
  inOrder: boolean;
  /** Whether to search at all from these picks. If not, they are only put in order. */
  isWorthSearching(picks: Uint32Array): Promise<boolean>;
  /** Finds the first step's runners-up. */
  firstRunnersUp(): Promise<Uint32Array>;
  runner: TaskRunner;
}

export async function exchangeStep(state: ExchangeState, context: ExchangeContext): Promise<ExchangeState> {
  const { space, size, constraints, runner } = context;
  const { steps, value = -Infinity } = state;
  const trial = state.trial as Uint32Array;
  const terms = await termsAfter(constraints.included, space, runner);
  if (steps === 0 && !(size.steps > 0 && (await context.isWorthSearching(trial))))
    return {
      ...state,
      picks: context.inOrder ? trial : await greedyOrder(terms, trial, space, runner),
      trial: null,
    };
  const set = await fetchRows(space, trial, runner);
  const measured = await measureSet(terms, set, runner);
  const isBetter = measured.value > value;
  const picks = isBetter ? trial : state.picks;
  const known = { ...state, steps: steps + 1, picks, value: Math.max(value, measured.value) };
  runner.round("measure", sizeOfSet(terms), picks.length);

  const isPromising = steps === 0 || measured.value - value > MIN_PROGRESS * measured.shortfall;
  if (steps < size.steps && measured.shortfall > 0 && isPromising) {
    const runnersUp = steps === 0 ? await context.firstRunnersUp() : state.runnersUp;
    const found = await search({ ...known, runnersUp, set, measured }, context);
    if (found.picks.some((row, i) => row !== picks[i]))
      return { ...known, trial: found.picks, runnersUp: found.runnersUp };
  }
  const isGreedySet = steps === 0 || (steps === 1 && !isBetter);
  if (isGreedySet && context.inOrder) return { ...known, trial: null };
  return { ...known, picks: await greedyOrder(terms, picks, space, runner), trial: null };
}

type Start = ExchangeState & Pick<Current, "set" | "measured">;

async function search(
  start: Start,
  context: ExchangeContext,
): Promise<Record<"picks" | "runnersUp", Uint32Array>> {
  const { picks, set, measured, runnersUp, steps } = start;
  const { space, size, constraints, rules, runner } = context;
  const all = measured.parts.map(({ part }) => part);
  const { terms, nearCentres, moved } = space.features
    ? await proposals(start, context)
    : { terms: all, nearCentres: [], moved: picks };

  const isAllowed = allowedAlone(constraints);
  const pool = new Set([...picks, ...moved, ...nearCentres]);
  const fill = (rows: Iterable<number>, limit: number): void => {
    for (const row of rows) if (pool.size < limit && isAllowed(row)) pool.add(row);
  };
  const full = picks.length + size.candidates;
  fill(runnersUp, pool.size + Math.max(picks.length, (full - pool.size) * RUNNERS_UP_SHARE));
  fill(spreadRows(constraints.rowCount, Math.max(0, full - pool.size), steps + 1), full);
  const rows = Uint32Array.from(pool);

  const candidates = {
    set: await fetchRows(space, rows.subarray(picks.length), runner),
    listed: size.listed,
  };
  const every = space.features ? 1 : Math.ceil(sizeOfSet(terms) / size.terms);
  const lists = await makeLists(terms, { picks: { set, listed: LISTED_PICKS }, candidates, every }, runner);
  const places = new Map(Array.from(rows, (row, place) => [row, place]));
  const rival = moved.map((row) => places.get(row) as number);
  const [found] = await runner.each(exchangeTask, [
    { lists, rows, rival, pickCount: picks.length, constraints: rules },
  ]);
  runner.round("exchange", sizeOfSet(terms), picks.length);
  return found;
}
