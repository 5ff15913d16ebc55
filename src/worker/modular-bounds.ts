/**
 * Upper bounds on a monotone objective. A plane is a constant and a weight for each row, such that no set is worth
 * more than the constant plus its rows' weights. Each shard gives planes for its own share, and they add up.
 */

import type { Query, Share } from "../oracles/base/queries.ts";
import { type ConcaveForm, curvesOf } from "../oracles/concave.ts";
import type { Shard } from "../oracles/open-shard.ts";
import { Line, type OfferShard } from "../oracles/shards/row-view.ts";
import { allRows, sum } from "../shared/arrays.ts";
import type { Ref } from "../shared/storage/store.ts";
import { task } from "../shared/tasks/task.ts";
import { type Group, partsIn, visiting, type Weighted } from "./answer.ts";
import { type Part, shareOf } from "./part.ts";

export interface PlaneShare {
  constant: number;
  weights: Share;
}

export interface Planes {
  /** The shard's share of the picks' value. */
  value: number;
  /** Whether its gains are added up in 32 bits or fewer. */
  coarse: boolean;
  /** That value, and each row's gain beside the picks. It is tight where little is left to gain. */
  near: PlaneShare;
  /** One that is tight where the picks take little from each other. Absent where prices can do better. */
  far?: PlaneShare;
}

export const everyGain = (rowCount: number): Query[] => [
  { kind: "current", measure: "gain", rows: allRows(rowCount) },
];

/** Whether it is a sum of best offers, for which any prices give a plane. */
export const hasPrices = (part: Part<Shard>): part is Part<OfferShard> =>
  part.form.type === "best" && part.data.kind !== "scores";

export const planesTask = task(
  "planes",
  async (
    input: { picks: Ref<Uint32Array>; rowCount: number; groups: Group<Shard>[] },
    bench,
  ): Promise<Ref<Planes[]>> => {
    const [picks, parts] = await Promise.all([bench.store.get(input.picks), partsIn(input.groups, bench)]);
    const queries = everyGain(input.rowCount);
    return bench.store.send(visiting(parts, bench, (part) => planesOf(part, picks, queries)));
  },
);

function planesOf({ part, weight }: Weighted<Shard>, picks: Uint32Array, queries: Query[]): Planes {
  const { data, form } = part;
  const base = new Uint32Array(0);
  const gains = part.answer({ base: picks, queries }, weight);
  const along = part.answer({ base, queries: [{ kind: "ordered", measure: "gain", rows: picks }] }, weight);
  const value = sum([...along.values]);
  const near = { constant: value, weights: gains };
  const known = { value, near, coarse: data.kind === "dense" && data.offers.BYTES_PER_ELEMENT < 8 };
  if (hasPrices(part)) return known;
  if (form.type === "concave" || form.type === "saturated")
    return { ...known, far: tangentPlane(data as OfferShard, form, picks, queries, weight) };
  const alone = { constant: 0, weights: part.answer({ base, queries }, weight) };
  return { ...known, near: data.kind === "scores" ? alone : near, far: alone };
}

/**
 * Below a term's load under the picks, φ gives way to its tangent there. That curve is above φ and still concave, so
 * a sum of offers raises it from its start by no more than the offers would one by one.
 */
function tangentPlane(
  shard: OfferShard,
  form: ConcaveForm,
  picks: Uint32Array,
  queries: Query[],
  weight: number,
): PlaneShare {
  const line = new Line(shard);
  const { curve, weights, caps } = curvesOf(shard, form);
  const loads = line.totals(picks);
  const slopes = loads.map((load, term) => (load > 0 ? curve.slope(load, caps[term]) : 0));
  const starts = loads.map((load, term) =>
    load > 0 ? curve.rise(0, load, caps[term]) - load * slopes[term] : 0,
  );
  const measure = (row: number): number => {
    line.seek(row);
    let total = 0;
    for (let entry = line.start; entry < line.end; entry++) {
      const term = line.termAt(entry);
      const offer = line.offers[entry];
      const rise =
        offer > loads[term] ? curve.rise(0, offer, caps[term]) - starts[term] : offer * slopes[term];
      total += weights[term] * rise;
    }
    return total;
  };
  return {
    constant: weight * starts.reduce((total, start, term) => total + weights[term] * start, 0),
    weights: shareOf({ measure, push() {}, pop() {} }, queries, "gain", weight),
  };
}
