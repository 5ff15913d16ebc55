/**
 * Puts a set of picks in greedy's order, so that every prefix is a good selection. The first places need few terms but
 * long lists of picks, and the last places need the opposite. So it works in stages, each of which orders more picks. Of
 * many picks, the early stages choose among an even sample.
 */

import { lazyOrder } from "../../../oracles/base/lazy-order.ts";
import { DenseGains } from "../../../oracles/best/dense-gains.ts";
import { allRows } from "../../../shared/arrays.ts";
import { decode, encode } from "../../../shared/codec.ts";
import { spreadRows } from "../../../shared/random.ts";
import { getAll, type Ref } from "../../../shared/storage/store.ts";
import { type TaskRunner, task } from "../../../shared/tasks/task.ts";
import { denseBuilder } from "../../../similarity/all-pairs/vector-pairs.ts";
import { concatBlocks, type VectorBlock } from "../../../similarity/features/blocks.ts";
import type { Measure } from "../../../similarity/metrics/base/similarity.ts";
import { clamp, MAX_LISTED, passProducts, type Width } from "../../../similarity/pass-sizes.ts";
import { fetchSets, type Space, widthOf } from "../../../similarity/passes/space.ts";
import { type Part, type RowSet, sizeOfSet } from "../../../similarity/passes/terms.ts";
import { joinLists, type Lists, makeLists } from "./lists.ts";

/** Up to this many pairs of a term and a pick, one stage orders all the picks on all the terms. */
const MAX_WHOLE_PAIRS = 2 ** 20;
/**
 * Otherwise the first stage compares up to this many pairs, and orders this many picks unless there are few more than that.
 * It can afford far more if the kernels hold the pairs as a dense matrix, and not as lists.
 */
const FIRST_STAGE = { lists: { pairs: 2 ** 18, picks: 64 }, dense: { pairs: 2 ** 23, picks: 256 } };

/** Each stage orders this many times as many picks as the last, and chooses them from at least this many times their number. */
const GROWTH = 4;
const [TERMS_PER_PICK, MIN_TERMS] = [12, 2 ** 12];
/** A term's list is long enough to hold about this many of the picks that earlier stages have ordered. */
const ORDERED_PER_LIST = 2;
/** The stages end before one that would take more products than this, or list more pairs than `MAX_LISTED`. */
const MAX_STAGE_PRODUCTS = 2 ** 37;

/** A stage compares `terms` terms with one pick in `stride`, and extends the order to `count` picks. */
interface Stage {
  stride: number;
  count: number;
  terms: number;
  listed: number;
}

function orderStages(pickCount: number, termCount: number, width: Width, isDense: boolean): Stage[] {
  const first = FIRST_STAGE[isDense ? "dense" : "lists"];
  const stages: Stage[] = [];
  const isSmall = pickCount * termCount <= MAX_WHOLE_PAIRS;
  for (let done = 0; done < pickCount; done = stages[stages.length - 1].count) {
    const isWhole = isSmall || pickCount <= GROWTH * Math.max(done, first.picks);
    const count = isWhole ? pickCount : Math.max(GROWTH * done, first.picks);
    // Strides are powers of two, so that a stage has all the picks that the stage before it had.
    let stride = 1;
    while (pickCount >= 2 * stride * GROWTH * count) stride *= 2;
    const among = Math.ceil(pickCount / stride);
    const listed = clamp((ORDERED_PER_LIST * among) / done, 1, among);
    const wanted = Math.min(
      Math.max(MIN_TERMS, TERMS_PER_PICK * count),
      done === 0 ? first.pairs / listed : Infinity,
    );
    const terms = isSmall ? termCount : clamp(wanted, 1, termCount);
    if ((done > 0 && terms * listed > MAX_LISTED) || passProducts(terms, among, width) > MAX_STAGE_PRODUCTS)
      break;
    stages.push({ stride, count, terms, listed });
  }
  return stages;
}

/** Returns the picks in their new order. Of very many picks, the later ones keep the order that they had. */
export async function greedyOrder(
  parts: Part[],
  picks: Uint32Array,
  space: Space,
  runner: TaskRunner,
): Promise<Uint32Array> {
  const termCount = sizeOfSet(parts);
  const { features } = space;
  // The dense stage fetches its terms as rows of the table, which have no limits.
  const isDense = Boolean(features?.wide && !features.candidates && !parts[0].limits);
  const stages = orderStages(picks.length, termCount, widthOf(space), isDense);
  const strides = [...new Set(stages.map(({ stride }) => stride))];
  const subsets = strides.map((stride) => picks.filter((_, place) => place % stride === 0));
  const sample =
    isDense && stages.length > 0 ? [new Uint32Array(spreadRows(termCount, stages[0].terms))] : [];
  const sets = await fetchSets(space, [...subsets, ...sample], runner);
  let order: Uint32Array = new Uint32Array(0);
  for (const { stride, count, terms, listed } of stages) {
    const [set, every] = [sets[strides.indexOf(stride)], Math.max(1, Math.round(termCount / terms))];
    const request = { order: order.map((place) => place / stride), count, pickCount: sizeOfSet(set) };
    const [places] = await (features && isDense && order.length === 0
      ? runner.each(denseOrderTask, [
          { ...request, picks: set, terms: sets[strides.length], measure: features.measure },
        ])
      : runner.each(orderTask, [
          { ...request, lists: await makeLists(parts, { picks: { set, listed }, every }, runner) },
        ]));
    order = places.map((place) => place * stride);
    runner.round("reorder", Math.ceil(termCount / every), picks.length);
  }
  return Uint32Array.from(new Set([...order, ...allRows(picks.length)]), (place) => picks[place]);
}

/** A stage extends `order` to `count` of the `pickCount` places. */
interface Request {
  order: Uint32Array;
  count: number;
  pickCount: number;
}

export const denseOrderTask = task(
  "order-picks-densely",
  async (
    {
      order,
      count,
      pickCount,
      measure,
      ...sets
    }: Request & { picks: RowSet; terms: RowSet; measure: Measure },
    { store },
  ) => {
    const [picks, terms] = await Promise.all(
      [sets.picks, sets.terms].map(async (set) => {
        const blocks = await getAll(
          store,
          set.map(({ content }) => content as Ref<VectorBlock>),
        );
        return blocks.length === 1 ? blocks[0] : (concatBlocks(blocks) as VectorBlock);
      }),
    );
    const { outline, writeRows } = denseBuilder(terms, 0, pickCount, {
      measure,
      short: Boolean(measure.similarity.short),
    });
    const shard = decode<typeof outline>(encode(outline));
    writeRows(picks.vectors, 0, shard.offers);
    return lazyOrder(new DenseGains(shard), order, count, pickCount);
  },
);
export const orderTask = task("order-picks", async (input: Request & { lists: Ref<Lists>[] }, { store }) => {
  const lists = await joinLists(input.lists, input.pickCount, store);
  const { firsts, terms, values } = lists.byPlace;
  // A term starts from nothing. In later stages, some ordered pick is taken to be as good as its worst listed one.
  const best = new Float64Array(lists.bases.length);
  for (let term = 0; term < best.length; term++) {
    best[term] = input.order.length === 0 ? -lists.bases[term] : Infinity;
    for (let at = lists.starts[term]; input.order.length > 0 && at < lists.starts[term + 1]; at++)
      best[term] = Math.min(best[term], lists.values[at]);
  }
  const push = (place: number): void => {
    for (let at = firsts[place]; at < firsts[place + 1]; at++)
      best[terms[at]] = Math.max(best[terms[at]], values[at]);
  };
  const measure = (place: number): number => {
    let twiceTheGain = 0;
    for (let at = firsts[place], end = firsts[place + 1]; at < end; at++) {
      const rise = values[at] - best[terms[at]];
      twiceTheGain += rise + Math.abs(rise); // a test of its sign would often be mispredicted
    }
    return twiceTheGain / 2;
  };
  return lazyOrder({ measure, push }, input.order, input.count, input.pickCount);
});
