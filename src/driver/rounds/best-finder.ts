import TinyQueue from "tinyqueue";
import { priceOf } from "../../constraints/base/budgets.ts";
import { openFeasible, type Rules } from "../../constraints/intersection/constraints.ts";
import { Cursor } from "../../oracles/base/oracle.ts";
import { type Answers, type Best, baseForGains } from "../../oracles/base/queries.ts";

interface Entry {
  row: number;
  /** An upper bound on the row's gain, exact when the base set has `measuredAt` rows. */
  gain: number;
  measuredAt: number;
}

/** Gives the means to measure one gain after another against a base set. Only a user's oracle makes the caller wait. */
export type GainsAt = (base: Uint32Array) => (row: number) => number | Promise<number>;

/**
 * Answers `Best` rounds lazily. Gains only fall as the base set grows, so a row whose fresh gain tops every
 * stale one is the best, and the rest need not be measured. Ties go to the earliest row.
 */
export class BestFinder {
  private readonly feasible: Cursor;
  private queue?: TinyQueue<Entry>;
  private thrift?: number;

  constructor(
    private readonly gainsAt: GainsAt,
    private readonly rules: Rules,
  ) {
    this.feasible = new Cursor(openFeasible(rules));
  }

  async answer(round: Best): Promise<{ answers: Answers; queries: number }> {
    const { base, thrift } = round;
    if (!this.feasible.moveTo(base) || thrift !== this.thrift) this.queue = undefined;
    this.thrift = thrift;
    const measure = this.gainsAt(baseForGains(round));
    const worth = (row: number, gain: number): number =>
      thrift === undefined ? gain : gain / priceOf(this.rules, row, thrift);
    let queries = 0;
    const gainOf = (row: number): number | Promise<number> => {
      if (this.feasible.oracle.measure(row) > 0) return 0;
      queries++;
      return measure(row);
    };
    if (!this.queue) {
      const entries: Entry[] = [];
      for (let row = 0; row < this.rules.rowCount; row++) {
        const gain = gainOf(row);
        entries.push({
          row,
          gain: worth(row, typeof gain === "number" ? gain : await gain),
          measuredAt: base.length,
        });
      }
      this.queue = new TinyQueue(entries, (a, b) => b.gain - a.gain || a.row - b.row);
    }
    for (let top = this.queue.peek(); top && top.gain > 0; top = this.queue.peek()) {
      if (top.measuredAt === base.length) return { answers: [Float64Array.of(top.row, top.gain)], queries };
      this.queue.pop();
      const gain = gainOf(top.row);
      top.gain = worth(top.row, typeof gain === "number" ? gain : await gain);
      top.measuredAt = base.length;
      if (top.gain > 0) this.queue.push(top);
    }
    return { answers: [new Float64Array(0)], queries };
  }
}
