/** Lists each term's best rows in a set. */

import type { RowSet, Terms } from "./terms.ts";

/** Term t has `sizes[t]` rows, from index `slots[t]` on. They form a heap, so the first has the lowest score. */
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
  await terms.scan(set, thresholds, (term, place, score) => {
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
  return { slots, sizes, places, scores };
}
