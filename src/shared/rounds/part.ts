/** A worker's side of a round. Threads and Lambda handlers run this same code on the same bytes. */
import { isDeepStrictEqual } from "node:util";
import { openSpan, type Rules } from "../constraints/rules.ts";
import { openShard, type Shard } from "../objectives/index.ts";
import { Cursor } from "../oracle.ts";
import { ask, type Emit } from "./ask.ts";
import {
  answerLength,
  type Batch,
  type Measure,
  queryCount,
  type Relaxation,
  type Share,
} from "./messages.ts";

/** The unit of work: one shard of the objective, which answers gains, or the rules, which answer spans. */
export class Part {
  private readonly measure: Measure;
  private opened?: { cursor: Cursor; relaxation?: Relaxation };

  constructor(private readonly data: Shard | Rules) {
    this.measure = data.kind === "rules" ? "span" : "gain";
  }

  answer({ base, queries, relaxation }: Batch): Share {
    const cursor = this.cursorFor(relaxation);
    cursor.moveTo(base);
    const { places, values } = workspace(queryCount(queries));
    let offset = 0;
    let count = 0;
    const emit: Emit = (index, value) => {
      if (value === 0) return;
      places[count] = offset + index;
      values[count++] = value;
    };
    for (const query of queries) {
      if (query.measure === this.measure) ask(cursor.oracle, query, emit);
      offset += answerLength(query);
    }
    return { places: places.slice(0, count), values: values.slice(0, count) };
  }

  private cursorFor(relaxation?: Relaxation): Cursor {
    const { data } = this;
    if (data.kind === "rules") this.opened ??= { cursor: new Cursor(openSpan(data)) };
    else if (!this.opened || !isDeepStrictEqual(this.opened.relaxation, relaxation))
      this.opened = { cursor: new Cursor(openShard(data, relaxation)), relaxation };
    return this.opened.cursor;
  }
}

let scratch: Share = { places: new Uint32Array(0), values: new Float64Array(0) };

/** A share is far shorter than the answers, so all parts write into one buffer and copy out what they used. */
function workspace(length: number): Share {
  if (scratch.places.length < length)
    scratch = { places: new Uint32Array(length), values: new Float64Array(length) };
  return scratch;
}
