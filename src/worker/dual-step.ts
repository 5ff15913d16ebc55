/**
 * One subgradient step of Lagrangian relaxation, for a sum of best entries.
 *
 * Give each term a dual variable u ≥ 0. Then f(S) ≤ Σ u + Σ over the rows of S of how far their entries exceed u, which
 * is a modular upper bound. Each u starts at the picks' best entry. A step raises u if several rows of the set that
 * maximises the last bound exceed it, and lowers u if none does.
 */

import type { FractionalSet } from "../constraints/intersection/max-weight.ts";
import type { Shard } from "../oracles/base/aggregation.ts";
import { partialAnswer } from "../oracles/base/ask.ts";
import { openBest } from "../oracles/best/aggregation.ts";
import { type EntryShard, RowView } from "../oracles/shards/row-view.ts";
import type { Ref } from "../shared/storage/store.ts";
import { task } from "../shared/tasks/task.ts";
import { type Group, partsIn } from "./answer.ts";
import { everyGain, hasDualVariables, type PartialBound } from "./modular-bounds.ts";

/** The fraction of its last direction that a step keeps. Without momentum, the steps zigzag between two sets. */
const MOMENTUM = 0.8;

/** The state of each term of a shard, in the shard's own unit. `prices` is the stored name of the dual variables. */
export interface DualVariables {
  prices: Float64Array;
  directions: Float64Array;
  /** The term's largest entry. Its dual variable need be no higher, and its steps are in proportion to this. */
  tops: Float64Array;
}

export interface DualStep {
  picks: Uint32Array;
  rowCount: number;
  /** The set that maximises the last bound, with the included rows. */
  bestSet: FractionalSet;
  rate: number;
}

export interface DualStepResult {
  /** A bound for each shard that has dual variables. */
  bounds: Ref<PartialBound[]>;
  /** Each shard's dual variables, or null if it has none. */
  prices: (Ref<DualVariables> | null)[];
  /** For each shard, about how far a step at a rate of 1 would lower the bound. */
  descents: number[];
}

export const dualStepTask = task(
  "dual-step",
  async (
    input: { step: Ref<DualStep>; groups: Group<Shard>[]; prices: DualStepResult["prices"] },
    context,
  ): Promise<DualStepResult> => {
    const { store } = context;
    const [step, parts, earlier] = await Promise.all([
      store.get(input.step),
      partsIn(input.groups, context),
      Promise.all(input.prices.map((ref) => ref && store.get(ref))),
    ]);
    const results = parts.map(({ part, weight }, i) =>
      hasDualVariables(part) ? stepDuals(part.data, weight, earlier[i], step) : null,
    );
    const some = results.filter((result) => result !== null);
    const [bounds, refs] = await Promise.all([
      store.send(some.map(({ modular }) => modular)),
      store.putSections(some.map(({ state }) => state)),
    ]);
    return {
      bounds,
      prices: results.map((result) => result && refs[some.indexOf(result)]),
      descents: results.map((result) => result?.descent ?? 0),
    };
  },
);

function stepDuals(
  shard: EntryShard,
  weight: number,
  earlier: DualVariables | null,
  { picks, rowCount, bestSet, rate }: DualStep,
): { state: DualVariables; modular: PartialBound; descent: number } {
  const view = new RowView(shard);
  const last = earlier ?? {
    prices: view.bests(picks),
    directions: new Float64Array(shard.termCount),
    tops: view.bests(),
  };
  const { tops } = last;
  const exceeding = new Float64Array(shard.termCount);
  bestSet.rows.forEach((row, i) => {
    view.seek(row);
    for (let entry = view.start; entry < view.end; entry++)
      if (view.entries[entry] > last.prices[view.termAt(entry)])
        exceeding[view.termAt(entry)] += bestSet.shares[i];
  });
  const directions = last.directions.map((direction, term) => {
    const next = MOMENTUM * direction + exceeding[term] - 1;
    return last.prices[term] === 0 ? Math.max(0, next) : next;
  });
  const duals = last.prices.map((dual, term) =>
    Math.min(tops[term], Math.max(0, dual + rate * tops[term] * directions[term])),
  );

  // Round the dual variables to the shard's number type, so that the constant and the weights use the same values.
  const held = new (shard.offers.constructor as Float64ArrayConstructor)(duals);
  const scale = weight * view.unit;
  return {
    state: { prices: duals, directions, tops },
    modular: {
      constant: scale * held.reduce((total, dual) => total + dual, 0),
      weights: partialAnswer(openBest(shard, held), everyGain(rowCount), "gain", weight),
    },
    descent:
      scale * directions.reduce((total, direction, term) => total + tops[term] * direction * direction, 0),
  };
}
