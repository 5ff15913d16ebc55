import type { Oracle } from "../../oracles/base/oracle.ts";
import { Line, type OfferShard } from "../../oracles/shards/row-view.ts";

/**
 * f(S) = Σ over terms of weight × the chance that some row of S covers it, where an offer is one row's chance.
 * It must not be given a row twice.
 */
export class ChanceGains implements Oracle {
  private readonly line: Line;
  /** For each term, its weight times the chance that it is not covered. */
  private readonly missed: Float64Array;
  private readonly history: { row: number; missed: Float64Array }[] = [];

  constructor(shard: OfferShard, weights: Float64Array) {
    this.line = new Line(shard);
    this.missed = weights.slice();
  }

  measure(row: number): number {
    const { line, missed } = this;
    line.seek(row);
    let gain = 0;
    for (let entry = line.start; entry < line.end; entry++)
      gain += line.offers[entry] * missed[line.termAt(entry)];
    return gain;
  }

  push(row: number): void {
    const { line, missed } = this;
    line.seek(row);
    const before = new Float64Array(line.end - line.start);
    for (let entry = line.start; entry < line.end; entry++) {
      before[entry - line.start] = missed[line.termAt(entry)];
      missed[line.termAt(entry)] *= 1 - line.offers[entry];
    }
    this.history.push({ row, missed: before });
  }

  pop(): void {
    const { line } = this;
    const { row, missed } = this.history.pop() as ChanceGains["history"][number];
    line.seek(row);
    for (let entry = line.start; entry < line.end; entry++)
      this.missed[line.termAt(entry)] = missed[entry - line.start];
  }
}
