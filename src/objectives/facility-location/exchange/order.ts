/**
 * Puts a set of picks in greedy's order, so that every prefix is a good selection. The first places need few terms but
 * long lists of picks, and the last places need the opposite. So it works in stages, each of which orders more picks.
 */

import TinyQueue from "tinyqueue";
import { allRows } from "../../../shared/arrays.ts";
import type { Ref } from "../../../shared/storage/store.ts";
import { type TaskRunner, task } from "../../../shared/tasks/task.ts";
import { clamp, MAX_LISTED, passProducts, type Width } from "../../../similarity/pass-sizes.ts";
import { type Part, type RowSet, sizeOfSet } from "../../../similarity/passes/terms.ts";
import { joinLists, type Lists, makeLists } from "./lists.ts";

const MIN_ENTRIES = 2 ** 20;
/** The stages end before one that would take more products than this, or have fewer terms. */
const [MAX_STAGE_PRODUCTS, MIN_STAGE_TERMS] = [2 ** 38, 64];
const [TERMS_PER_PICK, MIN_TERMS] = [16, 2 ** 14];
/** A term's list is long enough to hold about this many of the picks that earlier stages have ordered. */
const ORDERED_PER_LIST = 3;

/** Returns the picks' places in their new order. Of very many picks, the later ones keep the order that they had. */
export async function greedyOrder(
  parts: Part[],
  set: RowSet,
  width: Width,
  runner: TaskRunner,
): Promise<Uint32Array> {
  const [pickCount, termCount] = [sizeOfSet(set), sizeOfSet(parts)];
  const entries = clamp(512 * pickCount, MIN_ENTRIES, MAX_LISTED);
  let order: Uint32Array = new Uint32Array(0);
  while (order.length < pickCount) {
    const listed = clamp((ORDERED_PER_LIST * pickCount) / order.length, 1, pickCount);
    const terms = Math.min(termCount, entries / listed, Math.max(MIN_TERMS, TERMS_PER_PICK * pickCount));
    if (entries / listed < MIN_STAGE_TERMS || passProducts(terms, pickCount, width) > MAX_STAGE_PRODUCTS)
      break;
    const count =
      terms === termCount
        ? pickCount
        : Math.min(pickCount, Math.max(Math.ceil(terms / TERMS_PER_PICK), 4 * order.length));
    const every = Math.ceil(termCount / terms);
    const lists = await makeLists(parts, { picks: { set, listed }, every }, runner);
    [order] = await runner.each(orderTask, [{ lists, order, count, pickCount }]);
    runner.round("reorder", Math.ceil(termCount / every), pickCount);
  }
  return Uint32Array.from(new Set([...order, ...allRows(pickCount)]));
}

/** Extends `order` to `count` places, by lazy greedy. */
export const orderTask = task(
  "order-picks",
  async (input: { lists: Ref<Lists>[]; order: Uint32Array; count: number; pickCount: number }, { store }) => {
    const lists = await joinLists(input.lists, input.pickCount, store);
    const { firsts, terms, values } = lists.byPlace;
    // A term starts from nothing. In later stages, some ordered pick is taken to be as good as its worst listed one.
    const best = lists.bases.map((base, term) =>
      input.order.length === 0
        ? -base
        : lists.values.subarray(lists.starts[term], lists.starts[term + 1]).reduce((a, b) => Math.min(a, b)),
    );
    const order: number[] = [];
    const take = (place: number): void => {
      for (let at = firsts[place]; at < firsts[place + 1]; at++)
        best[terms[at]] = Math.max(best[terms[at]], values[at]);
      order.push(place);
    };
    const entryOf = (place: number): { place: number; gain: number; after: number } => {
      let gain = 0;
      for (let at = firsts[place]; at < firsts[place + 1]; at++)
        gain += Math.max(0, values[at] - best[terms[at]]);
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
