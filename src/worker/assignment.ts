/** Which pick represents each term: the one with the best offer, and of several the earliest picked. */

import type { Share } from "../oracles/base/queries.ts";
import { openBest, type Shard } from "../oracles/open-shard.ts";
import { Line, type OfferShard, type Terms } from "../oracles/shards/row-view.ts";
import type { Ref } from "../shared/storage/store.ts";
import { task } from "../shared/tasks/task.ts";
import { NONE } from "../table/where.ts";
import { type Group, partsIn } from "./answer.ts";

export interface Assignment {
  /** By place among the picks, the weight of the terms that each represents. */
  weights: Share;
  /** On request, for each term: its row, its pick's place or NONE, and their similarity as the objective counts it. */
  terms?: { rows: Uint32Array; places: Uint32Array; similarities: Float64Array };
}

export const assignTask = task(
  "assign-terms",
  async (
    input: { picks: Ref<Uint32Array>; groups: Group<Shard>[]; eachTerm: boolean },
    bench,
  ): Promise<Ref<Assignment[]>> => {
    const [picks, parts] = await Promise.all([bench.store.get(input.picks), partsIn(input.groups, bench)]);
    const shards = parts.map(({ part }) => part.data).filter(({ kind }) => kind !== "scores");
    return bench.store.send(
      shards.map((shard) => assigned(shard as OfferShard & Terms, picks, input.eachTerm)),
    );
  },
);

function assigned(shard: OfferShard & Terms, picks: Uint32Array, eachTerm: boolean): Assignment {
  const { termRows, termWeights } = shard;
  const oracle = openBest(shard);
  for (const row of picks) oracle.push(row);
  const places = oracle.state.holders().slice(0, shard.termCount);
  const totals = new Map<number, number>();
  places.forEach((place, term) => {
    if (place !== NONE) totals.set(place, (totals.get(place) ?? 0) + termWeights[term]);
  });
  const weights = { places: Uint32Array.from(totals.keys()), values: Float64Array.from(totals.values()) };
  if (!eachTerm) return { weights };
  const { unit } = new Line(shard);
  const similarities = termWeights.map((weight, term) =>
    weight > 0 ? (unit * oracle.state.best[term]) / weight : 0,
  );
  return { weights, terms: { rows: termRows, places, similarities } };
}
