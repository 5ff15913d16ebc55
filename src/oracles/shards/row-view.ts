import { slotOf } from "../../kernels/base/slots.ts";
import { type DenseShard, strideOf } from "./dense-shard.ts";
import type { SparseShard } from "./sparse-shard.ts";

/**
 * A shard of a matrix of rows by terms, in either layout. A term is one summand of the objective, such as a row to
 * represent or an item to cover. An entry says how much a row does for a term.
 */
export type EntryShard = DenseShard | SparseShard;

/**
 * Views one row of a shard at a time. After `seek`, the row's entries are those from `start` up to `end`, in units of
 * `unit`.
 */
export class RowView {
  readonly entries: DenseShard["offers"];
  readonly unit: number;
  /** No row from this number on has an entry. */
  readonly rowCount: number;
  start = 0;
  end = 0;
  private readonly terms?: Uint32Array;

  constructor(private readonly shard: EntryShard) {
    this.entries = shard.offers;
    this.unit = shard.kind === "dense" ? shard.unit : 1;
    this.terms = shard.kind === "dense" ? undefined : shard.terms;
    this.rowCount =
      shard.kind === "dense" ? shard.offers.length / strideOf(shard.termCount) : 32 * shard.present.length;
  }

  /** Moves to a row, and returns whether it has any entries. */
  seek(row: number): boolean {
    const { shard } = this;
    if (shard.kind === "dense") {
      this.start = row * strideOf(shard.termCount);
      this.end = this.start + shard.termCount;
      return true;
    }
    const slot = slotOf(shard, row);
    this.start = slot < 0 ? 0 : shard.starts[slot];
    this.end = slot < 0 ? 0 : shard.starts[slot + 1];
    return slot >= 0;
  }

  termAt(entry: number): number {
    return this.terms ? this.terms[entry] : entry - this.start;
  }

  /** For each term, the sum of the entries of these rows, or of all rows. */
  totals(rows: Iterable<number> = new Uint8Array(this.rowCount).keys()): Float64Array {
    const totals = new Float64Array(this.shard.termCount);
    for (const row of rows) {
      this.seek(row);
      for (let entry = this.start; entry < this.end; entry++)
        totals[this.termAt(entry)] += this.entries[entry];
    }
    return totals;
  }

  /** For each term, the largest entry of these rows, or of all rows. */
  bests(rows: Iterable<number> = new Uint8Array(this.rowCount).keys()): Float64Array {
    const bests = new Float64Array(this.shard.termCount);
    for (const row of rows) {
      this.seek(row);
      for (let entry = this.start; entry < this.end; entry++)
        if (this.entries[entry] > bests[this.termAt(entry)]) bests[this.termAt(entry)] = this.entries[entry];
    }
    return bests;
  }
}
