import type { Extension } from "../base/multilinear.ts";
import { type DenseShard, strideOf } from "../shards/dense-shard.ts";
import { RowView } from "../shards/row-view.ts";
import type { PairWeights } from "./pair-weights.ts";

/**
 * A sum over pairs, on a dense shard. A slope reads only the entries of rows whose probability is above 0, and not a
 * whole row.
 */
export class DensePairs implements Extension {
  private readonly stride: number;
  private readonly first: number;
  private readonly probabilities: Float64Array;
  /**
   * The rows whose probability is above 0, and those of them that are this shard's terms. Both are sorted, which fixes
   * the order of sums.
   */
  private readonly likely: number[] = [];
  private readonly likelyTerms: number[] = [];
  /** For each row, the sum of its entries for all terms, plus the sum of all rows' entries for it as a term. */
  private readonly totals: Float64Array;

  constructor(
    private readonly shard: DenseShard,
    private readonly weights: PairWeights,
  ) {
    const view = new RowView(shard);
    this.stride = strideOf(shard.termCount);
    this.first = shard.termRows[0];
    this.probabilities = new Float64Array(view.rowCount);
    this.totals = new Float64Array(view.rowCount);
    for (let row = 0; weights.reward > 0 && row < view.rowCount; row++) {
      let made = 0;
      for (let term = 0, entry = row * this.stride; term < shard.termCount; term++, entry++) {
        made += shard.offers[entry];
        this.totals[this.first + term] += shard.offers[entry];
      }
      this.totals[row] += made;
    }
  }

  holds(): boolean {
    return true;
  }

  slope(row: number): number {
    const { stride, first, probabilities } = this;
    const { offers: entries, unit } = this.shard;
    const { reward, penalty, self } = this.weights;
    let shared = 0;
    for (const term of this.likelyTerms)
      if (term !== row) shared += probabilities[term] * entries[row * stride + term - first];
    let own = 0;
    if (this.isTerm(row)) {
      own = entries[row * stride + row - first];
      for (const other of this.likely)
        if (other !== row) shared += probabilities[other] * entries[other * stride + row - first];
    }
    return unit * ((reward * this.totals[row]) / 2 - penalty * shared - self * own);
  }

  setProbability(row: number, probability: number): void {
    const was = this.probabilities[row] > 0;
    this.probabilities[row] = probability;
    if (was === probability > 0) return;
    for (const rows of this.isTerm(row) ? [this.likely, this.likelyTerms] : [this.likely]) {
      const place = rows.findLastIndex((other) => other < row) + 1;
      if (was) rows.splice(place, 1);
      else rows.splice(place, 0, row);
    }
  }

  private isTerm(row: number): boolean {
    return row >= this.first && row < this.first + this.shard.termCount;
  }
}
