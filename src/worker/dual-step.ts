/** One subgradient step of the Lagrangian relaxation in oracles/best/duals.ts, on shards. Values are in a shard's own unit. */

import type { FractionalSet } from "../constraints/intersection/max-weight.ts";
import type { Shard } from "../oracles/base/aggregation.ts";
import { partialAnswer } from "../oracles/base/ask.ts";
import { openBest } from "../oracles/best/aggregation.ts";
import { type DualVariables, stepped } from "../oracles/best/duals.ts";
import { type EntryShard, RowView } from "../oracles/shards/row-view.ts";
import type { Ref } from "../shared/storage/store.ts";
import { task } from "../shared/tasks/task.ts";
import { type Group, partsIn } from "./answer.ts";
import { everyGain, hasDualVariables, type PartialBound } from "./modular-bounds.ts";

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

  const exceeding = new Float64Array(shard.termCount);
  bestSet.rows.forEach((row, i) => {
    view.seek(row);
    for (let entry = view.start; entry < view.end; entry++)
      if (view.entries[entry] > last.prices[view.termAt(entry)])
        exceeding[view.termAt(entry)] += bestSet.shares[i];
  });
  const { state, descent } = stepped(last, exceeding, rate);

  // Round the dual variables to the shard's number type, so that the constant and the weights use the same values.
  const held = new (shard.offers.constructor as Float64ArrayConstructor)(state.prices);
  const scale = weight * view.unit;
  return {
    state,
    modular: {
      constant: scale * held.reduce((total, dual) => total + dual, 0),
      weights: partialAnswer(openBest(shard, held), everyGain(rowCount), "gain", weight),
    },
    descent: scale * descent,
  };
}
