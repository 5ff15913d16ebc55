/** Lists each term's best rows in a set. */

import { NOBODY, TopSearch } from "../../kernels/top-search.ts";
import { type Metric, vectorsAt } from "../../kernels/vectors.ts";
import { allRows, rowsFrom, valuesAt } from "../../shared/arrays.ts";
import type { VectorBlock } from "../features/blocks.ts";
import { type RowSet, type Terms, vectorRanges } from "./terms.ts";

/** Term t has `sizes[t]` rows, from index `slots[t]` on. The first has the lowest score, and nothing may depend on the order of the others. */
export interface TopLists {
  slots: Uint32Array;
  sizes: Uint32Array;
  places: Uint32Array;
  scores: Float64Array;
}

/** Keeps up to `width` rows for each term, among those above its threshold. It raises the thresholds of full lists. */
export async function topLists(
  terms: Terms,
  set: RowSet,
  width: number,
  thresholds: Float64Array,
): Promise<TopLists> {
  const sizes = new Uint32Array(terms.count);
  let length = 0;
  const slots = new Uint32Array(terms.count);
  for (let term = 0; term < terms.count; term++) {
    slots[term] = length;
    if (thresholds[term] < Infinity) length += width;
  }
  const places = new Uint32Array(length);
  const scores = new Float64Array(places.length);
  const lists = { slots, sizes, places, scores };
  await (terms.metric ? fillFromVectors : fillByScan)(lists, terms, set, width, thresholds);
  return lists;
}

type Fill = (
  lists: TopLists,
  terms: Terms,
  set: RowSet,
  width: number,
  thresholds: Float64Array,
) => Promise<void>;

const fillFromVectors: Fill = async ({ slots, sizes, places, scores }, terms, set, width, thresholds) => {
  const searches = vectorRanges(terms.blocks).map(({ vectors, start, end }) => {
    const open = allRows(end - start).filter((i) => thresholds[start + i] < Infinity);
    const queries = open.length === vectors.count ? vectors : vectorsAt(vectors, open);
    const search = new TopSearch(terms.metric as Metric, queries, width);
    search.startFrom(valuesAt(thresholds.subarray(start), open));
    return { search, start, open };
  });
  for await (const [block, first] of terms.blocksOf(set)) {
    const { vectors } = block as VectorBlock;
    for (const { search } of searches) search.search(vectors, rowsFrom(first, vectors.count));
  }
  for (const { search, start, open } of searches) {
    const found = search.found();
    for (let i = 0; i < open.length; i++) {
      const term = start + open[i];
      const [slot, threshold] = [slots[term], thresholds[term]];
      let [size, worst] = [0, slot];
      for (let at = (i + 1) * width - 1; at >= i * width; at--) {
        if (found.rows[at] === NOBODY || !(found.scores[at] > threshold)) continue;
        places[slot + size] = found.rows[at];
        scores[slot + size] = found.scores[at];
        if (found.scores[at] < scores[worst]) worst = slot + size;
        size++;
      }
      if (worst !== slot) {
        [places[slot], places[worst]] = [places[worst], places[slot]];
        [scores[slot], scores[worst]] = [scores[worst], scores[slot]];
      }
      sizes[term] = size;
      if (size === width) thresholds[term] = scores[slot];
    }
  }
};

/** Each term's list is a heap. */
const fillByScan: Fill = ({ slots, sizes, places, scores }, terms, set, width, thresholds) =>
  terms.scan(set, thresholds, (term, place, score) => {
    const heap = slots[term];
    let at = 0;
    if (sizes[term] < width) {
      for (at = sizes[term]++; at > 0 && scores[heap + ((at - 1) >>> 1)] > score; at = (at - 1) >>> 1) {
        scores[heap + at] = scores[heap + ((at - 1) >>> 1)];
        places[heap + at] = places[heap + ((at - 1) >>> 1)];
      }
    } else {
      for (let child = 1; child < width; at = child, child = 2 * at + 1) {
        if (child + 1 < width && scores[heap + child + 1] < scores[heap + child]) child++;
        if (scores[heap + child] >= score) break;
        scores[heap + at] = scores[heap + child];
        places[heap + at] = places[heap + child];
      }
    }
    scores[heap + at] = score;
    places[heap + at] = place;
    if (sizes[term] === width) thresholds[term] = scores[heap];
  });
