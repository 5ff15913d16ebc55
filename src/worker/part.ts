/** A worker's side of a round. Threads and Lambda handlers run this same code on the same bytes. */

import { isDeepStrictEqual } from "node:util";
import { type Constraints, openSpan } from "../constraints/intersection/constraints.ts";
import { aggregationOf, type OracleSettings } from "../objectives/index.ts";
import type { Aggregation, Shard } from "../oracles/base/aggregation.ts";
import { partialAnswer } from "../oracles/base/ask.ts";
import { Cursor } from "../oracles/base/oracle.ts";
import { type Batch, baseForGains, type PartialAnswer, type Relaxation } from "../oracles/base/queries.ts";

/** The unit of work in a round: one shard of the objective, which answers gains, or the constraints, which answer spans. */
export class Part<Data extends Shard | Constraints = Shard | Constraints> {
  /** Set for a shard, and absent for the constraints. */
  readonly aggregation?: Aggregation;
  private opened?: { cursor: Cursor; relaxation?: Relaxation };

  constructor(
    readonly data: Data,
    objective?: OracleSettings,
  ) {
    this.aggregation = objective && aggregationOf(objective, data);
  }

  /** `weight` is the weight of the shard's objective in a mixture. */
  answer(batch: Batch, weight = 1): PartialAnswer {
    const measure = this.aggregation ? "gain" : "span";
    const cursor = this.cursorFor(batch.relaxation);
    cursor.moveTo(measure === "gain" ? baseForGains(batch) : batch.base);
    return partialAnswer(cursor.oracle, batch.queries, measure, weight);
  }

  private cursorFor(relaxation?: Relaxation): Cursor {
    const { data, aggregation } = this;
    if (!aggregation) this.opened ??= { cursor: new Cursor(openSpan(data as Constraints)) };
    else if (!this.opened || !isDeepStrictEqual(this.opened.relaxation, relaxation))
      this.opened = { cursor: new Cursor(aggregation.open(data, relaxation)), relaxation };
    return this.opened.cursor;
  }
}
