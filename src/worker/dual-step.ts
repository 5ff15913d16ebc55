/**
 * For a sum of best offers, any price on each term gives a plane: the prices' total, and for each row what its offers
 * exceed them by. The picks' best offers are the first prices. A step raises the price of a term that several rows of
 * the heaviest set are paid for, and lowers that of a term which none is.
 */

import type { Blend } from "../constraints/intersection/max-weight.ts";
import { openBest, type Shard } from "../oracles/open-shard.ts";
import { Line, type OfferShard } from "../oracles/shards/row-view.ts";
import type { Ref } from "../shared/storage/store.ts";
import { task } from "../shared/tasks/task.ts";
import { type Group, partsIn } from "./answer.ts";
import { everyGain, hasPrices, type PlaneShare } from "./modular-bounds.ts";
import { shareOf } from "./part.ts";

/** How much of its last direction a step keeps. Without it, prices zigzag between two heaviest sets. */
const MOMENTUM = 0.8;

/** For each term of a shard, in the shard's own unit. */
export interface Prices {
  prices: Float64Array;
  directions: Float64Array;
  /** The best offer of all. No price need be higher, and a term's steps are in proportion to it. */
  tops: Float64Array;
}

export interface Step {
  picks: Uint32Array;
  rowCount: number;
  /** The heaviest under the last plane, included rows and all. */
  heaviest: Blend;
  rate: number;
}

export interface Stepped {
  /** One for each shard that has prices. */
  planes: Ref<PlaneShare[]>;
  /** One for each shard. */
  prices: (Ref<Prices> | null)[];
  /** For each shard, about how far a step at a rate of 1 would lower the bound. */
  descents: number[];
}

export const priceTask = task(
  "step-prices",
  async (
    input: { step: Ref<Step>; groups: Group<Shard>[]; prices: Stepped["prices"] },
    bench,
  ): Promise<Stepped> => {
    const { store } = bench;
    const [step, parts, earlier] = await Promise.all([
      store.get(input.step),
      partsIn(input.groups, bench),
      Promise.all(input.prices.map((ref) => ref && store.get(ref))),
    ]);
    const results = parts.map(({ part, weight }, i) =>
      hasPrices(part) ? stepped(part.data, weight, earlier[i], step) : null,
    );
    const some = results.filter((result) => result !== null);
    const [planes, refs] = await Promise.all([
      store.send(some.map(({ plane }) => plane)),
      store.putSections(some.map(({ state }) => state)),
    ]);
    return {
      planes,
      prices: results.map((result) => result && refs[some.indexOf(result)]),
      descents: results.map((result) => result?.descent ?? 0),
    };
  },
);

function stepped(
  shard: OfferShard,
  weight: number,
  earlier: Prices | null,
  { picks, rowCount, heaviest, rate }: Step,
): { state: Prices; plane: PlaneShare; descent: number } {
  const line = new Line(shard);
  const last = earlier ?? {
    prices: line.bests(picks),
    directions: new Float64Array(shard.termCount),
    tops: line.bests(),
  };
  const { tops } = last;
  const paid = new Float64Array(shard.termCount);
  heaviest.rows.forEach((row, i) => {
    line.seek(row);
    for (let entry = line.start; entry < line.end; entry++)
      if (line.offers[entry] > last.prices[line.termAt(entry)])
        paid[line.termAt(entry)] += heaviest.shares[i];
  });
  const directions = last.directions.map((direction, term) => {
    const next = MOMENTUM * direction + paid[term] - 1;
    return last.prices[term] === 0 ? Math.max(0, next) : next;
  });
  const prices = last.prices.map((price, term) =>
    Math.min(tops[term], Math.max(0, price + rate * tops[term] * directions[term])),
  );

  // The plane must be that of the prices as the shard's type of number can hold them.
  const held = new (shard.offers.constructor as Float64ArrayConstructor)(prices);
  const scale = weight * line.unit;
  return {
    state: { prices, directions, tops },
    plane: {
      constant: scale * held.reduce((total, price) => total + price, 0),
      weights: shareOf(openBest(shard, held), everyGain(rowCount), "gain", weight),
    },
    descent:
      scale * directions.reduce((total, direction, term) => total + tops[term] * direction * direction, 0),
  };
}
