import { type SparseShard, slotOf } from "../shards/sparse-shard.ts";
import { BestEntries, type BestOracle } from "./best-entries.ts";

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
      gain += rise + Math.abs(rise); // twice the rise if it is positive, with no branch to mispredict
    }
    return gain / 2;
  }

  /** Most rows have no entries in a given shard, so it tests for that first. */
  measureAll(rows: Uint32Array, emit: (index: number, value: number) => void): void {
    const { present } = this.shard;
    for (let i = 0; i < rows.length; i++)
      if ((present[rows[i] >>> 5] >>> (rows[i] & 31)) & 1) emit(i, this.measure(rows[i]));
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
