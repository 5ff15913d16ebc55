import type { DenseRows } from "../../kernels/base/interface.ts";
import { kernels } from "../../kernels/index.ts";
import type { Emit } from "../base/oracle.ts";
import { type DenseShard, strideOf } from "../shards/dense-shard.ts";
import { BestEntries, type BestOracle } from "./best-entries.ts";

export class DenseGains implements BestOracle {
  readonly state: BestEntries;
  private readonly rows: DenseRows;

  /** `initial` has each term's best entry before any row is pushed. */
  constructor(
    private readonly shard: DenseShard,
    initial?: ArrayLike<number>,
  ) {
    this.state = new BestEntries(strideOf(shard.termCount), initial);
    this.rows = kernels().openDense(shard.offers, this.state.best);
  }

  measure(row: number): number {
    return this.shard.unit * this.rows.gain(row);
  }

  measureAll(rows: Uint32Array, emit: Emit): void {
    this.emitGains(rows, false, emit);
  }

  measureAlong(rows: Uint32Array, emit: Emit): void {
    this.emitGains(rows, true, emit);
    this.rows.reset();
  }

  private emitGains(rows: Uint32Array, inOrder: boolean, emit: Emit): void {
    const gains = new Float64Array(rows.length);
    this.rows.gains(rows, gains, inOrder);
    for (let i = 0; i < gains.length; i++) emit(i, this.shard.unit * gains[i]);
  }

  push(row: number): void {
    const terms = this.rows.raise(row);
    const start = row * this.state.best.length;
    this.state.beginRow();
    for (let i = 0; i < terms.length; i++) this.state.raise(terms[i], this.shard.offers[start + terms[i]]);
  }

  pop(): void {
    if (this.state.undoRow()) this.rows.reset();
  }
}
