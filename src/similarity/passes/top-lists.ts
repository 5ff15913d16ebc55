/** Lists each term's best rows in a set. */

import { type Metric, vectorsAt } from "../../kernels/base/vectors.ts";
import { NOBODY, TopSearch } from "../../kernels/top-search.ts";
import { rowsFrom, rowsWhere, valuesAt } from "../../shared/arrays.ts";
import type { VectorBlock } from "../features/blocks.ts";
import { type RowSet, type Terms, vectorsOf } from "./terms.ts";

/**
 * The lists of some terms, one after another, with `width` slots each. An empty slot has the place NOBODY. Nothing may
 * depend on the order within a list, which differs between the kernels' back ends.
 */
export interface TopLists {
  width: number;
  places: Uint32Array;
  scores: Float32Array | Float64Array;
}

/** The terms that a scan would not skip. */
export const openTerms = (thresholds: Float64Array): Uint32Array =>
  rowsWhere(thresholds.length, (term) => thresholds[term] < Infinity);

/** Keeps up to `width` rows for each `open` term, among those above its threshold. It raises the thresholds of full lists. */
export function topLists(
  terms: Terms,
  open: Uint32Array,
  set: RowSet,
  width: number,
  thresholds: Float64Array,
): Promise<TopLists> {
  return (terms.metric ? listsByKernels : listsByScan)(terms, open, set, width, thresholds);
}

const listsByKernels: typeof topLists = async (terms, open, set, width, thresholds) => {
  let next = 0;
  let end = 0;
  const queries = vectorsOf(terms.blocks).map((vectors) => {
    const [start, first] = [end, next];
    end += vectors.count;
    while (next < open.length && open[next] < end) next++;
    return next - first === vectors.count
      ? vectors
      : vectorsAt(
          vectors,
          open.slice(first, next).map((term) => term - start),
        );
  });
  const search = new TopSearch(terms.metric as Metric, queries, width);
  search.startFrom(valuesAt(thresholds, open));
  for await (const [block, first] of terms.blocksOf(set)) {
    const { vectors } = block as VectorBlock;
    search.search(vectors, rowsFrom(first, vectors.count));
  }
  const { rows: places, scores } = search.found();
  for (let i = 0; i < open.length; i++) {
    const worst = (i + 1) * width - 1;
    if (places[worst] !== NOBODY && scores[worst] > thresholds[open[i]]) thresholds[open[i]] = scores[worst];
    else
      for (let at = i * width; at <= worst; at++)
        if (!(scores[at] > thresholds[open[i]])) places[at] = NOBODY;
  }
  return { width, places, scores };
};

/** Each list is a heap, with the lowest score first. */
const listsByScan: typeof topLists = async (terms, open, set, width, thresholds) => {
  const [starts, sizes] = [new Uint32Array(terms.count), new Uint32Array(terms.count)];
  for (let i = 0; i < open.length; i++) starts[open[i]] = i * width;
  const places = new Uint32Array(open.length * width).fill(NOBODY);
  const scores = new Float64Array(places.length);
  await terms.scan(set, thresholds, (term, place, score) => {
    const heap = starts[term];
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
  return { width, places, scores };
};
