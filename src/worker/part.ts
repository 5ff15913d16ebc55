/** A worker's side of a round. Threads and Lambda handlers run this same code on the same bytes. */
import { isDeepStrictEqual } from "node:util";
import { openSpan, type Rules } from "../constraints/intersection/constraints.ts";
import type { Form } from "../oracles/base/aggregation.ts";
import { ask, type Emit } from "../oracles/base/ask.ts";
import { Cursor, type Oracle } from "../oracles/base/oracle.ts";
import {
  answerLength,
  type Batch,
  baseForGains,
  type Measure,
  type Query,
  queryCount,
  type Relaxation,
  type Share,
} from "../oracles/base/queries.ts";
import { openShard, type Shard } from "../oracles/open-shard.ts";

/** The unit of work: one shard of the objective, which answers gains, or the rules, which answer spans. */
export class Part<Data extends Shard | Rules = Shard | Rules> {
  private opened?: { cursor: Cursor; relaxation?: Relaxation };

  /** The rules need no form. */
  constructor(
    readonly data: Data,
    readonly form: Form = { type: "best" },
  ) {}

  /** `weight` is that of its objective in a mixture. */
  answer(batch: Batch, weight = 1): Share {
    const measure: Measure = this.data.kind === "rules" ? "span" : "gain";
    const cursor = this.cursorFor(batch.relaxation);
    cursor.moveTo(measure === "gain" ? baseForGains(batch) : batch.base);
    return shareOf(cursor.oracle, batch.queries, measure, weight);
  }

  private cursorFor(relaxation?: Relaxation): Cursor {
    const data: Shard | Rules = this.data;
    if (data.kind === "rules") this.opened ??= { cursor: new Cursor(openSpan(data)) };
    else if (!this.opened || !isDeepStrictEqual(this.opened.relaxation, relaxation))
      this.opened = { cursor: new Cursor(openShard(data, this.form, relaxation)), relaxation };
    return this.opened.cursor;
  }
}

/** The oracle's answers to those of the queries that are for it. */
export function shareOf(oracle: Oracle, queries: readonly Query[], measure: Measure, weight: number): Share {
  const { places, values } = workspace(queryCount(queries));
  let offset = 0;
  let count = 0;
  const emit: Emit = (index, value) => {
    if (value === 0) return;
    places[count] = offset + index;
    values[count++] = weight * value;
  };
  for (const query of queries) {
    if (query.measure === measure) ask(oracle, query, emit);
    offset += answerLength(query);
  }
  return { places: places.slice(0, count), values: values.slice(0, count) };
}

let scratch: Share = { places: new Uint32Array(0), values: new Float64Array(0) };

/** A share is far shorter than the answers, so all parts write into one buffer and copy out what they used. */
function workspace(length: number): Share {
  if (scratch.places.length < length)
    scratch = { places: new Uint32Array(length), values: new Float64Array(length) };
  return scratch;
}
