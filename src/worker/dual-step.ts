/**
 * For a sum of best offers, any price on each term gives a plane: the prices' total, and for each row what its offers
 * exceed them by. The picks' best offers are the first prices. A step raises the price of a term that several rows of
 * the heaviest set are paid for, and lowers that of a term which none is.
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

/** How much of its last direction a step keeps. Without it, prices zigzag between two heaviest sets. */
const MOMENTUM = 0.8;

/** For each term of a shard, in the shard's own unit. */
export interface DualVariables {
  prices: Float64Array;
  directions: Float64Array;
  /** The best offer of all. No price need be higher, and a term's steps are in proportion to it. */
  tops: Float64Array;
}

export interface DualStep {
  picks: Uint32Array;
  rowCount: number;
  /** The heaviest under the last plane, included rows and all. */
  bestSet: FractionalSet;
  rate: number;
}

export interface DualStepResult {
  /** One for each shard that has prices. */
  bounds: Ref<PartialBound[]>;
  /** One for each shard. */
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
  const paid = new Float64Array(shard.termCount);
  bestSet.rows.forEach((row, i) => {
    view.seek(row);
    for (let entry = view.start; entry < view.end; entry++)
      if (view.entries[entry] > last.prices[view.termAt(entry)])
        paid[view.termAt(entry)] += bestSet.shares[i];
  });
  const directions = last.directions.map((direction, term) => {
    const next = MOMENTUM * direction + paid[term] - 1;
    return last.prices[term] === 0 ? Math.max(0, next) : next;
  });
  const duals = last.prices.map((price, term) =>
    Math.min(tops[term], Math.max(0, price + rate * tops[term] * directions[term])),
  );

  // The plane must be that of the prices as the shard's type of number can hold them.
  const held = new (shard.offers.constructor as Float64ArrayConstructor)(duals);
  const scale = weight * view.unit;
  return {
    state: { prices: duals, directions, tops },
    modular: {
      constant: scale * held.reduce((total, price) => total + price, 0),
      weights: partialAnswer(openBest(shard, held), everyGain(rowCount), "gain", weight),
    },
    descent:
      scale * directions.reduce((total, direction, term) => total + tops[term] * direction * direction, 0),
  };
}
