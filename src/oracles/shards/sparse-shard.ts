import type { SparseRows } from "../../kernels/base/interface.ts";
import { slotOf } from "../../kernels/base/slots.ts";
import { countBits } from "../../shared/arrays.ts";
import type { Terms } from "./terms.ts";

/** The entries for a range of terms, grouped by row. */
export interface SparseShard extends SparseRows, Partial<Terms> {
  kind: "sparse";
  termCount: number;
}

/** Entries grouped by term: term t has those from `starts[t]` up to `starts[t + 1]`. */
export interface EntriesByTerm {
  starts: Uint32Array;
  rows: Uint32Array;
  offers: SparseRows["offers"];
}

export const SPARSE_ENTRY_BYTES = 12;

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
  const entries = new (byTerm.offers.constructor as Float64ArrayConstructor)(rows.length);
  for (let term = 0; term < termCount; term++) {
    for (let i = byTerm.starts[term]; i < byTerm.starts[term + 1]; i++) {
      const entry = next[slotOfEntry[i]]++;
      terms[entry] = term;
      entries[entry] = byTerm.offers[i];
    }
  }
  return { kind: "sparse", termCount, present, before, starts, terms, offers: entries, ...about };
}
