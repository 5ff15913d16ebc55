import type { Oracle } from "../oracle.ts";
import { BestOffers } from "./best-offers.ts";

/** Every row's offer to each of a range of terms, row after row. */
export interface DenseShard {
  kind: "dense";
  termCount: number;
  offers: Float64Array;
}

export const DENSE_ENTRY_BYTES = 8;

export class DenseGains implements Oracle {
  private readonly state: BestOffers;

  constructor(private readonly shard: DenseShard) {
    this.state = new BestOffers(shard.termCount);
  }

  measure(row: number): number {
    const { termCount, offers } = this.shard;
    const { best } = this.state;
    let gain = 0;
    for (let term = 0, entry = row * termCount; term < termCount; term++, entry++) {
      const rise = offers[entry] - best[term];
      if (rise > 0) gain += rise;
    }
    return gain;
  }

  push(row: number): void {
    const { termCount, offers } = this.shard;
    this.state.beginRow();
    for (let term = 0; term < termCount; term++) this.state.offer(term, offers[row * termCount + term]);
  }

  pop(): void {
    this.state.undoRow();
  }
}
