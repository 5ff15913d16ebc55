/**
 * Aims facility location at a query, and conditions it on rows that are owned or to be avoided. The first puts a cap
 * on what a term can be offered, and the others a floor under it. Cutting each offer to those gives plain facility
 * location again, since the best of the cut offers is the cut of the best.
 */

import { REFERENCE_KEYS } from "../../objectives/traits.ts";
import { Line, type OfferShard } from "../../oracles/shards/row-view.ts";
import { joined } from "../../shared/arrays.ts";
import { blank } from "../../shared/codec.ts";
import { getAll, type Ref, type Store } from "../../shared/storage/store.ts";
import { type Crew, task } from "../../shared/tasks/task.ts";
import type { Inputs } from "../../table/chunks.ts";
import type { SimilaritySpec } from "../keys.ts";

interface Role {
  key: (typeof REFERENCE_KEYS)[number];
  strength: number;
}

/** Rows of the input. Under a matrix, the shards' own offers say how near each term is to them. */
export type ListedRows = Role & { rows: Ref<Uint32Array> };

/** `nearness` has a number for each term, piece by piece. */
export type Limit = ListedRows | (Role & { nearness: Ref<Float64Array>[] });

export const listedRows = (spec: SimilaritySpec, { rowsIn }: Inputs): ListedRows[] =>
  REFERENCE_KEYS.flatMap((key) => {
    const reference = spec[key];
    return reference && !reference.path ? { key, strength: reference.strength, rows: rowsIn(reference) } : [];
  });

/** An offer that passes a floor by no more than a `slack` share of it does so by rounding alone. */
export async function limited(
  shards: Ref<OfferShard>[],
  limits: Limit[],
  slack: number,
  crew: Crew,
): Promise<Ref<OfferShard>[]> {
  return limits.length === 0
    ? shards
    : crew.each(
        limitTask,
        shards.map((shard) => ({ shard, limits, slack })),
      );
}

/** In the shard's own unit. */
async function nearnessOf(limit: Limit, shard: OfferShard, store: Store): Promise<Float64Array> {
  const line = new Line(shard);
  if ("rows" in limit) return line.bests(await store.get(limit.rows));
  const all = joined(Float64Array, await getAll(store, limit.nearness));
  return Float64Array.from(shard.termRows as Uint32Array, (row) => all[row] / line.unit);
}

export const limitTask = task(
  "limit-offers",
  async (
    { limits, slack, ...input }: { shard: Ref<OfferShard>; limits: Limit[]; slack: number },
    { store },
  ) => {
    const shard = await store.get(input.shard);
    const caps = new Float64Array(shard.termCount).fill(Infinity);
    const floors = new Float64Array(shard.termCount);
    for (const limit of limits) {
      (await nearnessOf(limit, shard, store)).forEach((near, term) => {
        if (limit.key === "query") caps[term] = limit.strength * near;
        else floors[term] = Math.max(floors[term], limit.strength * near);
      });
    }
    const line = new Line(shard);
    const outline = {
      ...shard,
      offers: blank(shard.offers.constructor as Float64ArrayConstructor, shard.offers.length),
    };
    return store.build<OfferShard>(outline, async ({ offers }) => {
      for (let row = 0; row < line.rowCount; row++) {
        line.seek(row);
        for (let entry = line.start; entry < line.end; entry++) {
          const term = line.termAt(entry);
          const above = Math.min(line.offers[entry], caps[term]) - floors[term];
          if (above > slack * floors[term]) offers[entry] = above;
        }
      }
    });
  },
);
