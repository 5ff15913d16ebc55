/**
 * Exchanges on the entries that greedy searched. They need no pass over the rows, and in many dimensions they gain most
 * of what exchanges can.
 */

import type { Constraints } from "../../../constraints/intersection/constraints.ts";
import { allowedAlone } from "../../../constraints/intersection/layers.ts";
import type { SparseShard } from "../../../oracles/shards/sparse-shard.ts";
import { countBits, sum } from "../../../shared/arrays.ts";
import { getAll, type Ref } from "../../../shared/storage/store.ts";
import { task } from "../../../shared/tasks/task.ts";
import { improve, Search } from "./faster-pam.ts";
import type { JoinedLists } from "./lists.ts";

/** Later sweeps gain next to nothing. */
const SWEEPS = 2;

/** Calls `visit` for each row that has entries in the shard, in order. */
function eachRow({ present }: SparseShard, visit: (row: number, slot: number) => void): void {
  for (let word = 0, slot = 0; word < present.length; word++)
    for (let bits = present[word] | 0; bits !== 0; bits &= bits - 1)
      visit(32 * word + countBits((bits & -bits) - 1), slot++);
}

/** The rows that take part, with the picks first, and each row's place among them. Any other row's place is −1. */
function placesOf(
  shards: SparseShard[],
  picks: Uint32Array,
  constraints: Constraints,
): { rows: Uint32Array; places: Int32Array } {
  const isAllowed = allowedAlone(constraints);
  const [rows, places] = [[...picks], new Int32Array(constraints.rowCount).fill(-1)];
  for (const [place, row] of picks.entries()) places[row] = place;
  for (const shard of shards)
    eachRow(shard, (row) => {
      if (places[row] < 0 && isAllowed(row)) places[row] = rows.push(row) - 1;
    });
  return { rows: new Uint32Array(rows), places };
}

/** The shards' entries as lists. A term's entries are less what the included rows give it. */
function listsOf(
  shards: SparseShard[],
  placeOf: Int32Array,
  placeCount: number,
  included: Uint32Array,
): JoinedLists {
  const termCount = sum(shards.map((shard) => shard.termCount));
  const [starts, firsts] = [new Uint32Array(termCount + 1), new Uint32Array(placeCount + 1)];
  const floors = new Float64Array(termCount);
  const isIncluded = new Set(included);
  let [unit, offset] = [0, 0];
  for (const shard of shards) {
    const { terms, offers: entries } = shard;
    const first = offset;
    eachRow(shard, (row, slot) => {
      const [start, end] = [shard.starts[slot], shard.starts[slot + 1]];
      if (placeOf[row] >= 0) {
        firsts[placeOf[row] + 1] += end - start;
        for (let at = start; at < end; at++) {
          starts[first + terms[at] + 1]++;
          if (entries[at] > unit) unit = entries[at];
        }
      } else if (isIncluded.has(row))
        for (let at = start; at < end; at++)
          floors[first + terms[at]] = Math.max(floors[first + terms[at]], entries[at]);
    });
    offset += shard.termCount;
  }
  for (let term = 0; term < termCount; term++) starts[term + 1] += starts[term];
  for (let place = 0; place < placeCount; place++) firsts[place + 1] += firsts[place];

  const count = starts[termCount];
  const [places, values] = [new Uint32Array(count), new Float32Array(count)];
  const byPlace = { firsts, terms: new Uint32Array(count), values: new Float32Array(count) };
  const [nextOfTerm, nextOfPlace] = [starts.slice(), firsts.slice()];
  const divisor = unit || 1;
  offset = 0;
  for (const shard of shards) {
    const { terms, offers: entries } = shard;
    const first = offset;
    eachRow(shard, (row, slot) => {
      const place = placeOf[row];
      if (place < 0) return;
      let to = nextOfPlace[place];
      for (let at = shard.starts[slot], end = shard.starts[slot + 1]; at < end; at++, to++) {
        const term = first + terms[at];
        const listed = nextOfTerm[term]++;
        places[listed] = place;
        values[listed] = byPlace.values[to] = (entries[at] - floors[term]) / divisor;
        byPlace.terms[to] = term;
      }
      nextOfPlace[place] = to;
    });
    offset += shard.termCount;
  }
  return { starts, places, values, bases: new Float64Array(termCount), unit: divisor, byPlace };
}

/** Returns the new picks. Those of greedy's that are left come first, in their order. */
export const shardExchangeTask = task(
  "exchange-on-shards",
  async (
    { picks, ...input }: { shards: Ref<SparseShard>[]; picks: Uint32Array; constraints: Ref<Constraints> },
    { store },
  ) => {
    const [shards, constraints] = await Promise.all([
      getAll(store, input.shards),
      store.get(input.constraints),
    ]);
    const { rows, places } = placesOf(shards, picks, constraints);
    const lists = listsOf(shards, places, rows.length, constraints.included);
    const search = new Search(
      lists,
      rows,
      picks.map((_, place) => place),
      constraints,
    );
    improve(search, picks.length, SWEEPS);
    return rows.filter((_, place) => search.picked[place]);
  },
  "Exchanging picks",
);
