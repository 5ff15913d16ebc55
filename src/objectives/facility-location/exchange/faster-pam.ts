/**
 * Local search by single exchanges, after FasterPAM (Schubert and Rousseeuw, 2021). Each term knows its best and second
 * best pick, so one walk through a candidate's entries finds the pick that it would best replace. A term none of whose
 * listed rows is picked counts as worth 0, so the search never overrates a set.
 */

import type { Constraints } from "../../../constraints/intersection/constraints.ts";
import { Swaps } from "../../../constraints/intersection/swaps.ts";
import { allRows, highestFirst } from "../../../shared/arrays.ts";
import type { Ref } from "../../../shared/storage/store.ts";
import { task } from "../../../shared/tasks/task.ts";
import { NONE } from "../../../table/where.ts";
import { type JoinedLists, joinLists, type Lists } from "./lists.ts";

/** The search ends after this many sweeps, or after one that exchanges no more than this fraction of the picks. */
const [MAX_SWEEPS, FEW_EXCHANGES] = [12, 0.01];
/** An exchange must gain this fraction of the candidate's entries, and this one of its terms' bases. Less could be rounding. */
const [VALUE_NOISE, BASE_NOISE] = [1e-6, 1e-13];

export class Search {
  readonly picked: Uint8Array;
  /** For each unpicked place, what its best exchange changed the value by, when it was last tried. */
  readonly changes: Float64Array;
  private readonly swaps: Swaps;
  /** For each term, the value of its best pick and of its second best, and the best one's place. */
  private readonly best: Float64Array;
  private readonly second: Float64Array;
  private readonly holder: Uint32Array;
  /** For each pick, what removing it would lose. `regained` is how much of that the current candidate wins back. */
  private readonly losses: Float64Array;
  private readonly regained: Float64Array;
  private cheapestFirst: Uint32Array = new Uint32Array(0);

  /** `picks` are places in `rows`. */
  constructor(
    private readonly lists: JoinedLists,
    private readonly rows: Uint32Array,
    picks: Uint32Array,
    constraints: Constraints,
  ) {
    const { length } = lists.bases;
    this.picked = new Uint8Array(rows.length);
    for (const place of picks) this.picked[place] = 1;
    this.swaps = new Swaps(
      constraints,
      picks.map((place) => rows[place]),
    );
    [this.best, this.second] = [new Float64Array(length), new Float64Array(length)];
    [this.changes, this.losses, this.regained] = [0, 1, 2].map(() => new Float64Array(rows.length));
    this.holder = new Uint32Array(length).fill(NONE);
    for (let term = 0; term < length; term++) this.refresh(term);
  }

  /** The picks' value, less a constant. */
  get value(): number {
    return this.best.reduce((total, best) => total + best, 0);
  }

  /** Tries every unpicked row once, and returns the number of exchanges. */
  sweep(): number {
    const { picked, losses, changes } = this;
    const places = allRows(picked.length);
    this.cheapestFirst = places
      .filter((place) => picked[place])
      .sort((a, b) => losses[a] - losses[b] || a - b);
    let count = 0;
    for (const place of highestFirst(
      places.filter((place) => !picked[place]),
      changes,
    ))
      if (this.tryRow(place)) count++;
    return count;
  }

  /** Measures every unpicked row, and makes no exchange. */
  survey(): void {
    for (let place = 0; place < this.picked.length; place++)
      if (!this.picked[place]) this.tryRow(place, false);
  }

  private tryRow(place: number, mayExchange = true): boolean {
    const { lists, best, second, holder, losses, regained, picked, rows, swaps } = this;
    const { firsts, terms, values } = lists.byPlace;
    const touched: number[] = [];
    let gain = 0;
    let noise = 0;
    for (let at = firsts[place], end = firsts[place + 1]; at < end; at++) {
      const term = terms[at];
      const value = values[at];
      if (value <= second[term]) continue;
      noise += VALUE_NOISE * Math.abs(value) + BASE_NOISE * lists.bases[term];
      if (value > best[term]) gain += value - best[term];
      const back = Math.min(value, best[term]) - second[term];
      if (back === 0) continue;
      if (regained[holder[term]] === 0) touched.push(holder[term]);
      regained[holder[term]] += back;
    }

    let out = NONE;
    let change = -Infinity;
    const consider = (pick: number): void => {
      const net = pick === NONE ? gain : gain - losses[pick] + regained[pick];
      if (net <= change) return;
      const leaving = pick === NONE ? NONE : rows[pick];
      // The slow test of the other matroids is needed only for an exchange that will be made.
      if (net > noise && mayExchange ? swaps.allows(leaving, rows[place]) : swaps.fits(leaving, rows[place]))
        [out, change] = [pick, net];
    };
    if (gain > noise) consider(NONE);
    for (const pick of touched) consider(pick);
    for (const pick of this.cheapestFirst) {
      if (!picked[pick]) continue;
      if (gain - losses[pick] <= change && regained[pick] === 0) break;
      consider(pick);
    }
    for (const pick of touched) regained[pick] = 0;
    this.changes[place] = Math.max(change, -Number.MAX_VALUE);
    if (!(change > noise && mayExchange)) return false;

    swaps.swap(out === NONE ? NONE : rows[out], rows[place]);
    picked[place] = 1;
    if (out !== NONE) [picked[out], this.changes[out]] = [0, -change];
    for (const moved of out === NONE ? [place] : [place, out])
      for (let at = firsts[moved]; at < firsts[moved + 1]; at++)
        if (values[at] >= second[terms[at]]) this.refresh(terms[at]);
    return true;
  }

  /** Finds a term's best two picks again. */
  private refresh(term: number): void {
    const { lists, picked, losses, holder } = this;
    if (holder[term] !== NONE) losses[holder[term]] -= this.best[term] - this.second[term];
    let best = -lists.bases[term];
    let second = best;
    holder[term] = NONE;
    for (let at = lists.starts[term]; at < lists.starts[term + 1]; at++) {
      const value = lists.values[at];
      if (value <= second || !picked[lists.places[at]]) continue;
      second = Math.min(value, best);
      if (value <= best) continue;
      best = value;
      holder[term] = lists.places[at];
    }
    this.best[term] = best;
    this.second[term] = second;
    if (holder[term] !== NONE) losses[holder[term]] += best - second;
  }
}

export function improve(search: Search, pickCount: number, maxSweeps: number): void {
  for (let sweep = 0; sweep < maxSweeps && search.sweep() > FEW_EXCHANGES * pickCount; ) sweep++;
}

interface Request {
  lists: Ref<Lists>[];
  /** The picks, and then the candidates. */
  rows: Uint32Array;
  pickCount: number;
  /** Another feasible set, as places in `rows`. The search starts from it if it is better than the picks. */
  rival: Uint32Array;
  constraints: Ref<Constraints>;
}

/** Returns the new picks, and the other rows with those nearest to being picked first. */
export const exchangeTask = task(
  "exchange-picks",
  async (
    { rows, pickCount, rival, ...input }: Request,
    { store },
  ): Promise<Record<"picks" | "runnersUp", Uint32Array>> => {
    const lists = await joinLists(input.lists, rows.length, store);
    const constraints = await store.get(input.constraints);
    const search = [allRows(pickCount), rival]
      .map((picks) => new Search(lists, rows, picks, constraints))
      .reduce((first, second) => (second.value > first.value ? second : first));
    search.survey();
    improve(search, pickCount, MAX_SWEEPS);
    const { picked, changes } = search;
    const others = allRows(rows.length).filter((place) => !picked[place]);
    return {
      picks: rows.filter((_, place) => picked[place]),
      runnersUp: highestFirst(others, changes).map((place) => rows[place]),
    };
  },
);
