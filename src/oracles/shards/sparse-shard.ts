import { countBits } from "../../shared/arrays.ts";
import type { Terms } from "./terms.ts";

/**
 * The entries for a range of terms, grouped by row. Most rows have none in a given shard, so a bitmap says which rows
 * are present. A present row's slot is the number of present rows before it. The stored name of the entries' values is
 * `offers`.
 */
export interface SparseShard extends Partial<Terms> {
  kind: "sparse";
  termCount: number;
  /** A bitmap with one bit for each row. */
  present: Uint32Array;
  /** For each word of `present`, the number of bits set in the words before it. */
  before: Uint32Array;
  /** For each slot, where its entries start in `terms` and `offers`. */
  starts: Uint32Array;
  terms: Uint32Array;
  offers: Float64Array;
}

/** Entries grouped by term: term t has those from `starts[t]` up to `starts[t + 1]`. */
export interface EntriesByTerm {
  starts: Uint32Array;
  rows: Uint32Array;
  offers: Float64Array;
}

export const SPARSE_ENTRY_BYTES = 12;

/** The row's slot, or -1 if it is absent. */
export function slotOf({ present, before }: Pick<SparseShard, "present" | "before">, row: number): number {
  const word = present[row >>> 5] | 0;
  const shift = row & 31;
  return (word >>> shift) & 1 ? before[row >>> 5] + countBits(word & ~(-1 << shift)) : -1;
}

export function sparseShard(rowCount: number, byTerm: EntriesByTerm, about?: Terms): SparseShard {
  const { rows } = byTerm;
  const termCount = byTerm.starts.length - 1;
  const present = new Uint32Array(Math.ceil(rowCount / 32));
  for (let i = 0; i < rows.length; i++) present[rows[i] >>> 5] |= 1 << (rows[i] & 31);
  const before = new Uint32Array(present.length);
  let slotCount = 0;
  for (let word = 0; word < present.length; word++) {
    before[word] = slotCount;
    slotCount += countBits(present[word] | 0);
  }

  const slots = { present, before };
  const starts = new Uint32Array(slotCount + 1);
  const slotOfEntry = new Uint32Array(rows.length);
  for (let i = 0; i < rows.length; i++) {
    slotOfEntry[i] = slotOf(slots, rows[i]);
    starts[slotOfEntry[i] + 1]++;
  }
  for (let slot = 0; slot < slotCount; slot++) starts[slot + 1] += starts[slot];
  const next = starts.slice();
  const terms = new Uint32Array(rows.length);
  const entries = new Float64Array(rows.length);
  for (let term = 0; term < termCount; term++) {
    for (let i = byTerm.starts[term]; i < byTerm.starts[term + 1]; i++) {
      const entry = next[slotOfEntry[i]]++;
      terms[entry] = term;
      entries[entry] = byTerm.offers[i];
    }
  }
  return { kind: "sparse", termCount, present, before, starts, terms, offers: entries, ...about };
}
