/**
 * Aims facility location at a query, and conditions it on rows that are owned or to be avoided. A query puts a cap on
 * each term's entries, and the other two put a floor under them. Clamping every entry gives plain facility location
 * again, because the best of the clamped entries equals the clamped best entry.
 */

import type { Inputs } from "../../input/inputs.ts";
import { type EntryShard, RowView } from "../../oracles/shards/row-view.ts";
import { concat } from "../../shared/arrays.ts";
import { blank } from "../../shared/codec.ts";
import { getAll, type Ref, type Store } from "../../shared/storage/store.ts";
import { type TaskRunner, task } from "../../shared/tasks/task.ts";
import { REFERENCE_KEYS, type SimilaritySpec } from "../keys.ts";
import { raiseToLocalFloors } from "./local-floors.ts";

interface Role {
  key: (typeof REFERENCE_KEYS)[number];
  strength: number;
}

/**
 * A reference that lists rows of the input. With a matrix, the shards' own entries give each term's similarity to those
 * rows.
 */
export type ListedRows = Role & { rows: Ref<Uint32Array> };

/** A cap or a floor. `nearness` has each term's similarity to the reference, chunk by chunk. */
export type Clamp = ListedRows | (Role & { nearness: Ref<Float64Array>[] });

export const listedRows = (spec: SimilaritySpec, { rowsIn }: Inputs): ListedRows[] =>
  REFERENCE_KEYS.flatMap((key) => {
    const reference = spec[key];
    return reference && !reference.path ? { key, strength: reference.strength, rows: rowsIn(reference) } : [];
  });

interface Clamping {
  limits: Clamp[];
  /** An entry that exceeds its floor by at most this fraction counts as 0, because rounding could explain that. */
  slack: number;
  /** Whether to add the floors of local-floors.ts. */
  local?: boolean;
}

/** Rebuilds the shards with their entries clamped. */
export async function clampEntries(
  shards: Ref<EntryShard>[],
  clamping: Clamping,
  runner: TaskRunner,
): Promise<Ref<EntryShard>[]> {
  if (clamping.limits.length === 0 && !clamping.local) return shards;
  return runner.each(
    clampTask,
    shards.map((shard) => ({ shard, ...clamping })),
  );
}

/** Each term's similarity to a reference, in the shard's own unit. */
async function nearnessOf(limit: Clamp, shard: EntryShard, store: Store): Promise<Float64Array> {
  const view = new RowView(shard);
  if ("rows" in limit) return view.bests(await store.get(limit.rows));
  const all = concat(Float64Array, await getAll(store, limit.nearness));
  return Float64Array.from(shard.termRows as Uint32Array, (row) => all[row] / view.unit);
}

export const clampTask = task(
  "clamp-entries",
  async ({ limits, slack, local, ...input }: Clamping & { shard: Ref<EntryShard> }, { store }) => {
    const shard = await store.get(input.shard);
    const caps = new Float64Array(shard.termCount).fill(Infinity);
    const floors = new Float64Array(shard.termCount);
    for (const limit of limits) {
      (await nearnessOf(limit, shard, store)).forEach((near, term) => {
        if (limit.key === "query") caps[term] = limit.strength * near;
        else floors[term] = Math.max(floors[term], limit.strength * near);
      });
    }
    const view = new RowView(shard);
    if (local && shard.kind === "sparse") {
      const worsts = new Float64Array(shard.termCount).fill(Infinity);
      shard.terms.forEach((term, entry) => {
        worsts[term] = Math.min(worsts[term], shard.offers[entry], caps[term]);
      });
      const bests = view.bests().map((best, term) => Math.min(best, caps[term]));
      raiseToLocalFloors(floors, { bests, worsts, weights: shard.termWeights as Float64Array });
    }
    const outline = {
      ...shard,
      offers: blank(shard.offers.constructor as Float64ArrayConstructor, shard.offers.length),
    };
    return store.build<EntryShard>(outline, async ({ offers: entries }) => {
      for (let row = 0; row < view.rowCount; row++) {
        view.seek(row);
        for (let entry = view.start; entry < view.end; entry++) {
          const term = view.termAt(entry);
          const above = Math.min(view.entries[entry], caps[term]) - floors[term];
          if (above > slack * floors[term]) entries[entry] = above;
        }
      }
    });
  },
);
