import type { Oracle } from "../../oracles/base/oracle.ts";
import { type EntryShard, RowView } from "../../oracles/shards/row-view.ts";

/**
 * f(S) = Σ over terms of weight × the probability that some row of S covers the term. An entry is one row's
 * probability. A row must not be pushed twice.
 */
export class ProbabilityGains implements Oracle {
  private readonly view: RowView;
  /** For each term, its weight times the probability that it is not covered yet. */
  readonly missed: Float64Array;
  private readonly history: { row: number; missed: Float64Array }[] = [];

  constructor(shard: EntryShard, weights: Float64Array) {
    this.view = new RowView(shard);
    this.missed = weights.slice();
  }

  measure(row: number): number {
    const { view, missed } = this;
    view.seek(row);
    let gain = 0;
    for (let entry = view.start; entry < view.end; entry++)
      gain += view.entries[entry] * missed[view.termAt(entry)];
    return gain;
  }

  push(row: number): void {
    const { view, missed } = this;
    view.seek(row);
    const before = new Float64Array(view.end - view.start);
    for (let entry = view.start; entry < view.end; entry++) {
      before[entry - view.start] = missed[view.termAt(entry)];
      missed[view.termAt(entry)] *= 1 - view.entries[entry];
    }
    this.history.push({ row, missed: before });
  }

  pop(): void {
    const { view } = this;
    const { row, missed } = this.history.pop() as ProbabilityGains["history"][number];
    view.seek(row);
    for (let entry = view.start; entry < view.end; entry++)
      this.missed[view.termAt(entry)] = missed[entry - view.start];
  }
}
