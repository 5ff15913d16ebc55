import TinyQueue from "tinyqueue";
import { resourceUse } from "../../constraints/base/budgets.ts";
import { type Constraints, openFeasible } from "../../constraints/intersection/constraints.ts";
import { Cursor } from "../../oracles/base/oracle.ts";
import { type Answers, type Best, baseForGains, type GainsAt } from "../../oracles/base/queries.ts";

interface Entry {
  row: number;
  /** An upper bound on the row's gain, exact when the base set has `measuredAt` rows. */
  gain: number;
  measuredAt: number;
}

/**
 * Lazy evaluation of `Best` rounds. Gains only fall as the base set grows, so a row whose current gain is above every
 * older one is the best, and the others need not be measured. Ties go to the earliest row.
 */
export class BestFinder {
  private readonly feasible: Cursor;
  private queue?: TinyQueue<Entry>;
  private costWeight?: number;

  constructor(
    private readonly gainsAt: GainsAt,
    private readonly constraints: Constraints,
  ) {
    this.feasible = new Cursor(openFeasible(constraints));
  }

  async answer(round: Best): Promise<{ answers: Answers; queries: number }> {
    const { base, costWeight } = round;
    if (!this.feasible.moveTo(base) || costWeight !== this.costWeight) this.queue = undefined;
    this.costWeight = costWeight;
    const measure = this.gainsAt(baseForGains(round));
    const worth = (row: number, gain: number): number =>
      costWeight === undefined ? gain : gain / resourceUse(this.constraints, row, costWeight);
    let queries = 0;
    const gainOf = (row: number): number | Promise<number> => {
      if (this.feasible.oracle.measure(row) > 0) return 0;
      queries++;
      return measure(row);
    };
    if (!this.queue) {
      const entries: Entry[] = [];
      for (let row = 0; row < this.constraints.rowCount; row++) {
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
