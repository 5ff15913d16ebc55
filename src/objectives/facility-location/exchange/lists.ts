/** The similarities that exchanges and reordering work on: for each term, a short list of rows. */

import { NOBODY } from "../../../kernels/top-search.ts";
import { concat, sum } from "../../../shared/arrays.ts";
import { getAll, type Ref, type Store } from "../../../shared/storage/store.ts";
import { type TaskRunner, task } from "../../../shared/tasks/task.ts";
import { type Part, type RowSet, sizeOfSet, Terms } from "../../../similarity/passes/terms.ts";
import { openTerms, topLists } from "../../../similarity/passes/top-lists.ts";

/**
 * Term t has the entries from `starts[t]` up to `starts[t + 1]`. An entry's place is its row's index among the picks
 * and then the candidates. Its value is what that row gives the term less `bases[t]`, which is what its best pick gives. So
 * a large constant in the similarity, or a far outlier, does not use up the 32 bits.
 */
export interface Lists {
  starts: Uint32Array;
  places: Uint32Array;
  values: Float32Array;
  bases: Float64Array;
  /** What the values and bases have been divided by, to fit the range of 32 bits. */
  unit: number;
}

interface Request {
  /** Each term lists its best `listed` picks. Of the candidates, it lists only some that beat the last of those. */
  picks: { set: RowSet; listed: number };
  candidates?: { set: RowSet; listed: number };
  /** Only one term in this many is listed. */
  every: number;
}

export const makeLists = (parts: Part[], request: Request, runner: TaskRunner): Promise<Ref<Lists>[]> =>
  runner.each(
    listsTask,
    parts.map((part) => ({ ...request, part })),
  );

export const listsTask = task(
  "list-rows",
  async ({ part, picks, candidates, every }: Request & { part: Part }, { store }): Promise<Ref<Lists>> => {
    const terms = await Terms.open(part, store);
    const thresholds = terms.thresholds(every);
    const open = openTerms(thresholds);
    const found = [await topLists(terms, open, picks.set, picks.listed, thresholds)];
    if (candidates) found.push(await topLists(terms, open, candidates.set, candidates.listed, thresholds));
    let unit = 0;
    for (let i = 0; i < open.length; i++) unit = Math.max(unit, terms.valueOf(open[i], terms.scale.top));
    unit ||= 1;
    const length = sum(found.map(({ places }) => places.length));
    const [places, values] = [new Uint32Array(length), new Float32Array(length)];
    const [starts, bases] = [new Uint32Array(open.length + 1), new Float64Array(open.length)];
    const offsets = [0, sizeOfSet(picks.set)];
    let [count, listed] = [0, 0];
    for (let i = 0; i < open.length; i++) {
      let best = -Infinity;
      for (let at = i * picks.listed; at < (i + 1) * picks.listed; at++)
        if (found[0].places[at] !== NOBODY) best = Math.max(best, found[0].scores[at]);
      const base = terms.valueOf(open[i], best);
      for (let list = 0; list < found.length; list++) {
        const { width, places: own, scores } = found[list];
        for (let at = i * width; at < (i + 1) * width; at++) {
          if (own[at] === NOBODY) continue;
          places[count] = offsets[list] + own[at];
          values[count++] = (terms.valueOf(open[i], scores[at]) - base) / unit;
        }
      }
      if (count === starts[listed]) continue;
      bases[listed] = base / unit;
      starts[++listed] = count;
    }
    return store.put({
      starts: starts.subarray(0, listed + 1),
      places: places.subarray(0, count),
      values: values.subarray(0, count),
      bases: bases.subarray(0, listed),
      unit,
    });
  },
  "Comparing rows with the picks and their rivals",
);

/** All the lists, and the same entries grouped by place: place p has those from `firsts[p]` up to `firsts[p + 1]`. */
export interface JoinedLists extends Lists {
  byPlace: { firsts: Uint32Array; terms: Uint32Array; values: Float32Array };
}

export async function joinLists(
  refs: readonly Ref<Lists>[],
  placeCount: number,
  store: Store,
): Promise<JoinedLists> {
  const parts = await getAll(store, refs);
  const places = concat(
    Uint32Array,
    parts.map((part) => part.places),
  );
  const unit = Math.max(...parts.map((part) => part.unit));
  const [values, bases] = [
    new Float32Array(places.length),
    new Float64Array(sum(parts.map((part) => part.bases.length))),
  ];
  const starts = new Uint32Array(bases.length + 1);
  let termCount = 0;
  for (const part of parts) {
    const [first, factor] = [starts[termCount], part.unit / unit];
    for (let at = 0; at < part.values.length; at++) values[first + at] = factor * part.values[at];
    for (let i = 0; i < part.bases.length; i++) {
      bases[termCount] = factor * part.bases[i];
      starts[++termCount] = first + part.starts[i + 1];
    }
  }

  const firsts = new Uint32Array(placeCount + 1);
  for (let at = 0; at < places.length; at++) firsts[places[at] + 1]++;
  for (let place = 0; place < placeCount; place++) firsts[place + 1] += firsts[place];
  const next = firsts.slice();
  const byPlace = { firsts, terms: new Uint32Array(places.length), values: new Float32Array(places.length) };
  for (let term = 0; term < termCount; term++) {
    for (let at = starts[term]; at < starts[term + 1]; at++) {
      const to = next[places[at]]++;
      byPlace.terms[to] = term;
      byPlace.values[to] = values[at];
    }
  }
  return { starts, places, values, bases, unit, byPlace };
}
