import TinyQueue from "tinyqueue";
import { openRules, type Rules } from "../constraints/rules.ts";
import { openShard, type Shard } from "../objectives/index.ts";
import { Cursor, OracleSum } from "../oracle.ts";
import type { Answers } from "./messages.ts";

interface Entry {
  row: number;
  /** An upper bound on the row's gain, exact when the base set has `measuredAt` rows. */
  gain: number;
  measuredAt: number;
}

/**
 * Answers `Best` rounds lazily. Gains only fall as the base set grows, so a row whose fresh gain tops every
 * stale one is the best, and the rest need not be measured. Ties go to the earliest row.
 */
export class BestFinder {
  private readonly rowCount: number;
  private readonly gains: Cursor;
  private readonly spans: Cursor;
  private queue?: TinyQueue<Entry>;

  constructor(shards: readonly Shard[], rules: Rules) {
    this.rowCount = rules.rowCount;
    this.gains = new Cursor(new OracleSum(shards.map(openShard)));
    this.spans = new Cursor(openRules(rules));
  }

  answer(base: Uint32Array): { answers: Answers; queries: number } {
    this.spans.moveTo(base);
    if (!this.gains.moveTo(base)) this.queue = undefined;
    let queries = 0;
    const gainOf = (row: number): number => {
      if (this.spans.oracle.measure(row) > 0) return 0;
      queries++;
      return this.gains.oracle.measure(row);
    };
    this.queue ??= new TinyQueue(
      Array.from({ length: this.rowCount }, (_, row) => ({
        row,
        gain: gainOf(row),
        measuredAt: base.length,
      })),
      (a, b) => b.gain - a.gain || a.row - b.row,
    );
    for (let top = this.queue.peek(); top && top.gain > 0; top = this.queue.peek()) {
      if (top.measuredAt === base.length) return { answers: [Float64Array.of(top.row, top.gain)], queries };
      this.queue.pop();
      top.gain = gainOf(top.row);
      top.measuredAt = base.length;
      if (top.gain > 0) this.queue.push(top);
    }
    return { answers: [new Float64Array(0)], queries };
  }
}
