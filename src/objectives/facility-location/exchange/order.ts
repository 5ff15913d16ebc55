/**
 * Puts a set of picks in greedy's order, so that every prefix is a good selection. The first places need few terms but
 * long lists of picks, and the last places need the opposite. So it works in stages, each of which orders more picks. Of
 * many picks, the early stages choose among an even sample.
 */

import TinyQueue from "tinyqueue";
import { allRows } from "../../../shared/arrays.ts";
import type { Ref } from "../../../shared/storage/store.ts";
import { type TaskRunner, task } from "../../../shared/tasks/task.ts";
import { clamp, MAX_LISTED, passProducts, type Width } from "../../../similarity/pass-sizes.ts";
import { fetchSets, type Space, widthOf } from "../../../similarity/passes/space.ts";
import { type Part, sizeOfSet } from "../../../similarity/passes/terms.ts";
import { joinLists, type Lists, makeLists } from "./lists.ts";

/** Up to this many pairs of a term and a pick, one stage orders all the picks on all the terms. */
const MAX_WHOLE_PAIRS = 2 ** 20;
/** Otherwise the first stage lists this many pairs, and it orders this many picks unless there are few more than that. */
const [FIRST_PAIRS, FIRST_PICKS] = [2 ** 18, 64];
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

export function orderStages(pickCount: number, termCount: number, width: Width): Stage[] {
  const stages: Stage[] = [];
  const isSmall = pickCount * termCount <= MAX_WHOLE_PAIRS;
  for (let done = 0; done < pickCount; done = stages[stages.length - 1].count) {
    const isWhole = isSmall || pickCount <= GROWTH * Math.max(done, FIRST_PICKS);
    const count = isWhole ? pickCount : Math.max(GROWTH * done, FIRST_PICKS);
    // Strides are powers of two, so that a stage has all the picks that the stage before it had.
    let stride = 1;
    while (pickCount >= 2 * stride * GROWTH * count) stride *= 2;
    const among = Math.ceil(pickCount / stride);
    const listed = clamp((ORDERED_PER_LIST * among) / done, 1, among);
    const wanted = done === 0 ? FIRST_PAIRS / listed : Math.max(MIN_TERMS, TERMS_PER_PICK * count);
    const terms = isSmall ? termCount : clamp(wanted, 1, termCount);
    if (terms * listed > MAX_LISTED || passProducts(terms, among, width) > MAX_STAGE_PRODUCTS) break;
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
  const stages = orderStages(picks.length, termCount, widthOf(space));
  const strides = [...new Set(stages.map(({ stride }) => stride))];
  const sets = await fetchSets(
    space,
    strides.map((stride) => picks.filter((_, place) => place % stride === 0)),
    runner,
  );
  let order: Uint32Array = new Uint32Array(0);
  for (const { stride, count, terms, listed } of stages) {
    const [set, every] = [sets[strides.indexOf(stride)], Math.max(1, Math.round(termCount / terms))];
    const lists = await makeLists(parts, { picks: { set, listed }, every }, runner);
    const request = { lists, order: order.map((place) => place / stride), count, pickCount: sizeOfSet(set) };
    order = (await runner.each(orderTask, [request]))[0].map((place) => place * stride);
    runner.round("reorder", Math.ceil(termCount / every), picks.length);
  }
  return Uint32Array.from(new Set([...order, ...allRows(picks.length)]), (place) => picks[place]);
}

/** Extends `order` to `count` places, by lazy greedy. */
export const orderTask = task(
  "order-picks",
  async (input: { lists: Ref<Lists>[]; order: Uint32Array; count: number; pickCount: number }, { store }) => {
    const lists = await joinLists(input.lists, input.pickCount, store);
    const { firsts, terms, values } = lists.byPlace;
    // A term starts from nothing. In later stages, some ordered pick is taken to be as good as its worst listed one.
    const best = new Float64Array(lists.bases.length);
    for (let term = 0; term < best.length; term++) {
      best[term] = input.order.length === 0 ? -lists.bases[term] : Infinity;
      for (let at = lists.starts[term]; input.order.length > 0 && at < lists.starts[term + 1]; at++)
        best[term] = Math.min(best[term], lists.values[at]);
    }
    const order: number[] = [];
    const take = (place: number): void => {
      for (let at = firsts[place]; at < firsts[place + 1]; at++)
        best[terms[at]] = Math.max(best[terms[at]], values[at]);
      order.push(place);
    };
    const entryOf = (place: number): { place: number; gain: number; after: number } => {
      let gain = 0;
      for (let at = firsts[place], end = firsts[place + 1]; at < end; at++) {
        const rise = values[at] - best[terms[at]];
        gain += (rise + Math.abs(rise)) / 2; // the rise if it is positive, with no branch to mispredict
      }
      return { place, gain, after: order.length };
    };
    input.order.forEach(take);
    const ordered = new Set(order);
    const open = [...allRows(input.pickCount)].filter((place) => !ordered.has(place));
    const queue = new TinyQueue(open.map(entryOf), (a, b) => b.gain - a.gain || a.place - b.place);
    for (let top = queue.pop(); top && order.length < input.count; top = queue.pop()) {
      if (top.after === order.length) take(top.place);
      else queue.push(entryOf(top.place));
    }
    return Uint32Array.from(order);
  },
);
