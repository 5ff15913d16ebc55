/** Measures sets of picks on all rows and all pairs: their gains, the rows that each pick represents, and their fit. */

import type { Nearest, Visit } from "../../kernels/base/interface.ts";
import { addPartialAnswer, type PartialAnswer } from "../../oracles/base/queries.ts";
import { allRows } from "../../shared/arrays.ts";
import { type Ref, readInOrder, type Store } from "../../shared/storage/store.ts";
import { type TaskRunner, task } from "../../shared/tasks/task.ts";
import { passProducts, type Width } from "../../similarity/pass-sizes.ts";
import { distanceOfScore } from "../../similarity/passes/scale.ts";
import { fetchSets, SENT_NUMBERS, type Space, widthOf } from "../../similarity/passes/space.ts";
import { type Part, type RowSet, sizeOfSet, Terms } from "../../similarity/passes/terms.ts";
import { NONE } from "../../table/where.ts";
import { type Curve, type CurveSums, curveOf, curveTracker } from "./curve.ts";
import { type Nearness, type Sums, Tally } from "./nearness.ts";

/** A set that is measured only for its fit takes about this many products at most, but at least this many rows. */
const [MAX_FIT_PRODUCTS, MIN_FIT_ROWS] = [2 ** 34, 2 ** 12];

/** Random picks differ more from draw to draw than their fit does on a sample of this many rows. */
const RANDOM_FIT_ROWS = 2 ** 15;

/** For each term: its row, its pick's place or NONE, their similarity as the objective counts it, and their distance. */
export interface TermPicks {
  rows: Uint32Array;
  places: Uint32Array;
  similarities?: Float64Array;
  distances?: Float64Array;
}

export interface StoredTerms {
  ref: Ref<TermPicks>;
  count: number;
}

export const storeTerms = async (terms: TermPicks, store: Store): Promise<StoredTerms> => ({
  ref: await store.put(terms),
  count: terms.rows.length,
});

export interface Figures {
  /** For the picks, and then for each rival set. */
  nearness: Nearness[];
  /** Set on request. It is measured on all the terms if `gains` are, and otherwise on as many as random picks are. */
  curve?: Curve;
  /** Set on request: each pick's gain after those before it, and the weight of the terms that it represents. */
  gains?: Float64Array;
  weights?: Float64Array;
  terms: StoredTerms[];
}

interface Wanted {
  gains: boolean;
  eachTerm: boolean;
  curve?: boolean;
  /** Set if all the sets are random, to compare spread with. They are then measured by its distance. */
  isBaseline?: boolean;
}

/** A set that is measured only for its fit is compared with one term in this many. */
export function fitStride(termCount: number, picks: number, width: Width, isRandom = false): number {
  const forTime = Math.min(
    passProducts(termCount, picks, width) / MAX_FIT_PRODUCTS,
    termCount / MIN_FIT_ROWS,
  );
  return Math.max(1, Math.floor(Math.max(forTime, isRandom ? Math.round(termCount / RANDOM_FIT_ROWS) : 0)));
}

export async function measureFigures(
  space: Space,
  sets: readonly Uint32Array[],
  wanted: Wanted,
  runner: TaskRunner,
): Promise<Figures> {
  const [termCount, pickCount] = [sizeOfSet(space.terms), sets[0].length];

  const every = sets.map((_, set) =>
    fitStride(termCount, pickCount, widthOf(space), set > 0 || wanted.isBaseline),
  );
  const fetched = await fetchSets(space, sets, runner);

  const hasRadius = Boolean(space.features?.measure.similarity.radius);
  const replies = await runner.each(
    figuresTask,
    space.terms.map((part) => ({
      ...wanted,
      part,
      sets: fetched,
      every,
      curveEvery: wanted.gains ? 1 : fitStride(termCount, pickCount, widthOf(space), true),
      distances: space.constant !== undefined || hasRadius,
      hasRadius,
    })),
  );

  const [gains, weights] = [new Float64Array(pickCount), new Float64Array(pickCount)];
  const tallies = sets.map(() => new Tally());
  const [curves, terms]: [CurveSums[], StoredTerms[]] = [[], []];
  for await (const reply of readInOrder(runner.store, replies)) {
    for (const [set, tally] of tallies.entries()) tally.addAll(reply.sums[set]);
    if (reply.curve) curves.push(reply.curve);
    if (reply.gains) addPartialAnswer(gains, reply.gains);
    if (reply.weights) addPartialAnswer(weights, reply.weights);
    if (reply.terms) terms.push(reply.terms);
  }
  return {
    nearness: tallies.map((tally, set) => tally.nearness(every[set] > 1 && !(set === 0 && wanted.gains))),
    terms,
    ...(wanted.curve && { curve: curveOf(curves, pickCount) }),
    ...(wanted.gains && { gains, weights }),
  };
}

interface PartRequest extends Wanted {
  part: Part;
  sets: RowSet[];
  /** Each set is compared with one term in this many. The curve has a number of its own. */
  every: number[];
  curveEvery: number;
  distances: boolean;
  hasRadius: boolean;
}

interface PartFigures {
  sums: Sums[];
  curve?: CurveSums;
  gains?: PartialAnswer;
  weights?: PartialAnswer;
  terms?: StoredTerms;
}

export const figuresTask = task(
  "measure-picks",
  async (input: PartRequest, { store }): Promise<Ref<PartFigures>> => {
    const terms = await Terms.open(input.part, store);
    if (input.isBaseline && "measure" in input.part)
      terms.scale.distanceOf = distanceOfScore(input.part.measure, Boolean(terms.metric));
    const { sets, every, hasRadius } = input;
    const thresholds = terms.thresholds(input.curveEvery);
    const picks = sizeOfSet(sets[0]);
    const curve = input.curve ? curveTracker(terms, thresholds, { picks, hasRadius }) : undefined;
    const { nearest: along, ...found } = input.gains
      ? await alongPicks(terms, sets[0], input, store, curve?.raise)
      : { nearest: curve && (await terms.nearest(sets[0], thresholds, curve.raise)) };
    const isMeasured = along && (input.gains || input.curveEvery === every[0]);
    const sums: Sums[] = isMeasured ? [sumsOf(terms, along, hasRadius)] : [];
    for (let set = sums.length; set < sets.length; set++)
      sums.push(sumsOf(terms, await terms.nearest(sets[set], terms.thresholds(every[set])), hasRadius));
    const reply = { ...found, sums, curve: curve?.sums() };
    return !input.gains || picks <= SENT_NUMBERS / 4 ? store.send(reply) : store.put(reply);
  },
  "Measuring the picks on all rows",
);

/** A row that is owned counts as a pick here, because it serves its terms as one does. */
function sumsOf(
  { data: { rows, weights, owned }, scale }: Terms,
  { scores, places }: Nearest,
  hasRadius: boolean,
): Sums {
  const shown = scale.distanceOf ?? scale.similarityOf;
  const tally = new Tally();
  for (let term = 0; term < scores.length; term++) {
    if (scores[term] === Infinity) continue;
    const best = owned ? Math.max(scores[term], owned[term]) : scores[term];
    // In a sparse matrix, a term may have no entry for any pick.
    const score = best === -Infinity ? 0 : best;
    const isServed = score === scores[term] && (scale.distanceOf !== null || shown(score) > 0);
    const isWithin = hasRadius && scale.similarityOf(score) > 0;
    tally.add(rows[term], isServed ? places[term] : NONE, score, shown(score), weights[term], isWithin);
  }
  return tally.sums;
}

/**
 * Goes through the picks in order. A term belongs to the first pick that gives it its final value. Under a radius, where
 * many do, it belongs to the nearest.
 */
async function alongPicks(
  terms: Terms,
  set: RowSet,
  wanted: { eachTerm: boolean; distances: boolean; hasRadius: boolean },
  store: Store,
  onRaise?: Visit,
): Promise<Omit<PartFigures, "sums"> & { nearest: Nearest }> {
  const { rows, weights: termWeights } = terms.data;
  const [values, heldScores] = [new Float64Array(terms.count), new Float64Array(terms.count)];
  const places = new Uint32Array(terms.count).fill(NONE);
  const [gains, weights] = [new Float64Array(sizeOfSet(set)), new Float64Array(sizeOfSet(set))];
  const raise = (term: number, place: number, score: number): void => {
    onRaise?.(term, place, score);
    const value = terms.valueOf(term, score);
    if (value <= values[term] && !(wanted.hasRadius && value > 0)) return;
    gains[place] += value - values[term];
    values[term] = value;
    heldScores[term] = score;
    places[term] = place;
  };
  const nearest = await terms.nearest(set, terms.thresholds(), raise);
  for (let term = 0; term < places.length; term++)
    if (places[term] !== NONE) weights[places[term]] += termWeights[term];
  const found = { nearest, gains: sparse(gains), weights: sparse(weights) };
  if (!wanted.eachTerm) return found;
  const similarities = values.map((value, term) => (value > 0 ? value / termWeights[term] : 0));
  const { distanceOf } = terms.scale;
  const distances = wanted.distances && distanceOf ? heldScores.map(distanceOf) : undefined;
  return { ...found, terms: await storeTerms({ rows, places, similarities, distances }, store) };
}

export function sparse(all: Float64Array): PartialAnswer {
  const places = allRows(all.length).filter((place) => all[place] !== 0);
  return { places, values: new Float64Array(places).map((place) => all[place]) };
}
