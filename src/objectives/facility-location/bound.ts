/**
 * The Lagrangian bound of oracles/best/duals.ts over all pairs, for a run whose shards are only a shortcut. Each step
 * compares every term with every row again, and stores none of the similarities.
 */

import type { FractionalSet } from "../../constraints/intersection/max-weight.ts";
import type { PartialAnswer } from "../../oracles/base/queries.ts";
import { type DualVariables, stepped } from "../../oracles/best/duals.ts";
import type { Ref } from "../../shared/storage/store.ts";
import { SECONDS_PER } from "../../shared/tasks/cost.ts";
import { type TaskRunner, task } from "../../shared/tasks/task.ts";
import type { FeatureSpace } from "../../similarity/build/open-space.ts";
import { fetchRows, type Space, wholeSet } from "../../similarity/passes/space.ts";
import { type Part, type RowSet, sizeOfSet, Terms } from "../../similarity/passes/terms.ts";
import { sparse } from "./figures.ts";

/** A cosine in 16 bits is within this of the true one. */
export const SHORT_ERROR = 1e-4;
/** About this many times rows / picks rows exceed a term's dual variable. */
const EXCEEDING = 2;
/** The measured time to find a term's threshold, and to walk the tree for a row. */
const SECONDS_PER_TERM = 2e-5;

/** About how long one core takes for a step. */
export function dualStepSeconds(space: Space, picks: number): number {
  const { table, dimensions, wide } = space.sparse ?? (space as FeatureSpace).features;
  const product = space.features?.measure.similarity.short ? SECONDS_PER.shortProduct : SECONDS_PER.product;
  const perPair =
    (wide ? dimensions * product : 0) + Math.min(1, EXCEEDING / picks) * SECONDS_PER.pairOfPoints;
  return sizeOfSet(space.terms) * (table.rowCount * perPair + SECONDS_PER_TERM);
}

/** The first bound has no `step`: its dual variables are the picks' best entries. */
export interface BoundRequest {
  picks: Uint32Array;
  step?: { bestSet: FractionalSet; rate: number; earlier: (Ref<DualVariables> | null)[] };
}

export interface PartBound {
  /** No set is worth more to the part than `constant` plus its rows' `weights`. */
  bound: Ref<{ constant: number; weights: PartialAnswer }>;
  duals: Ref<DualVariables>;
  descent: number;
  /** The picks' value, on the first step. */
  value: number;
}

/** `weight` is the objective's weight in a mixture. */
export async function boundAllPairs(
  space: Space,
  weight: number,
  { picks, step }: BoundRequest,
  runner: TaskRunner,
): Promise<PartBound[]> {
  const all = wholeSet((space.sparse ?? (space as FeatureSpace).features).table);
  const start = step?.earlier[0] ? [] : await fetchRows(space, picks, runner);
  const best = step && {
    set: await fetchRows(space, step.bestSet.rows, runner),
    shares: step.bestSet.shares,
    rate: step.rate,
  };
  return runner.each(
    boundTask,
    space.terms.map((part, i) => ({ part, weight, all, start, best, earlier: step?.earlier[i] ?? null })),
  );
}

interface Request {
  part: Part;
  weight: number;
  all: RowSet;
  start: RowSet;
  earlier: Ref<DualVariables> | null;
  best?: { set: RowSet; shares: Float64Array; rate: number };
}

export const boundTask = task(
  "bound-all-pairs",
  async ({ part, weight, all, start, earlier, best }: Request, { store }): Promise<PartBound> => {
    const terms = await Terms.open(part, store);
    const { weights, floors } = terms.data;
    let state = earlier ? await store.get(earlier) : await startingDuals(terms, start);
    const value = weight * state.prices.reduce((total, dual) => total + dual, 0);
    const visitAbove = (
      set: RowSet,
      visit: (term: number, place: number, excess: number) => void,
    ): Promise<void> => {
      const { prices, tops } = state;
      const thresholds = prices.map((dual, term) =>
        dual < tops[term] ? terms.scoreAt((dual + (floors?.[term] ?? 0)) / weights[term]) : Infinity,
      );
      return terms.scan(set, thresholds, (term, place, score) => {
        const excess = terms.valueOf(term, score) - prices[term];
        if (excess > 0) visit(term, place, excess);
      });
    };
    let descent = 0;
    if (best) {
      const exceeding = new Float64Array(terms.count);
      await visitAbove(best.set, (term, place) => {
        exceeding[term] += best.shares[place];
      });
      ({ state, descent } = stepped(state, exceeding, best.rate));
    }
    const gains = new Float64Array(sizeOfSet(all));
    await visitAbove(all, (_, row, excess) => {
      gains[row] += weight * excess;
    });
    const error = "measure" in part && part.measure.similarity.short ? SHORT_ERROR : 0;
    const constant =
      weight * state.prices.reduce((total, dual, term) => total + dual + error * weights[term], 0);
    const [bound, duals] = await Promise.all([
      store.put({ constant, weights: sparse(gains) }),
      store.put(state),
    ]);
    return { bound, duals, descent: weight * descent, value };
  },
  "Bounding the best possible value",
);

async function startingDuals(terms: Terms, picks: RowSet): Promise<DualVariables> {
  const { scores } = await terms.nearest(picks);
  return {
    prices: scores.map((score, term) => (score === Infinity ? 0 : terms.valueOf(term, score))),
    directions: new Float64Array(terms.count),
    tops: scores.map((_, term) => terms.valueOf(term, terms.scale.top)),
  };
}
