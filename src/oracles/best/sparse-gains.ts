import { slotOf } from "../../kernels/base/slots.ts";
import { kernels } from "../../kernels/index.ts";
import type { Emit } from "../base/oracle.ts";
import type { SparseShard } from "../shards/sparse-shard.ts";
import { BestEntries, type BestOracle } from "./best-entries.ts";

/** All the shards of a thread share these, which grow as needed. */
let found = { places: new Uint32Array(0), values: new Float64Array(0) };
let spareBest = new Float64Array(0);

export class SparseGains implements BestOracle {
  readonly state: BestEntries;

  constructor(
    private readonly shard: SparseShard,
    initial?: ArrayLike<number>,
  ) {
    this.state = new BestEntries(shard.termCount, initial);
  }

  measure(row: number): number {
    const slot = slotOf(this.shard, row);
    if (slot < 0) return 0;
    const { starts, terms, offers: entries } = this.shard;
    const { best } = this.state;
    let gain = 0;
    for (let entry = starts[slot], end = starts[slot + 1]; entry < end; entry++) {
      const rise = entries[entry] - best[terms[entry]];
      if (rise > 0) gain += rise;
    }
    return gain;
  }

  measureAll(rows: Uint32Array, emit: Emit): void {
    this.emitGains(rows, this.state.best, false, emit);
  }

  measureAlong(rows: Uint32Array, emit: Emit): void {
    const { best } = this.state;
    if (spareBest.length < best.length) spareBest = new Float64Array(best.length);
    spareBest.set(best);
    this.emitGains(rows, spareBest, true, emit);
  }

  private emitGains(rows: Uint32Array, best: Float64Array, inOrder: boolean, emit: Emit): void {
    if (found.places.length < rows.length)
      found = { places: new Uint32Array(rows.length), values: new Float64Array(rows.length) };
    const { places, values } = found;
    const count = kernels().sparseGains(this.shard, best, rows, inOrder, found);
    for (let i = 0; i < count; i++) emit(places[i], values[i]);
  }

  push(row: number): void {
    const { starts, terms, offers: entries } = this.shard;
    this.state.beginRow();
    const slot = slotOf(this.shard, row);
    if (slot < 0) return;
    for (let entry = starts[slot], end = starts[slot + 1]; entry < end; entry++) {
      this.state.raise(terms[entry], entries[entry]);
    }
  }

  pop(): void {
    this.state.undoRow();
  }
}
