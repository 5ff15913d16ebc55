/** A worker's side of a round. Threads and Lambda handlers run this same code on the same bytes. */
import { openRules, type Rules } from "../constraints/rules.ts";
import { openShard, type Shard } from "../objectives/index.ts";
import { Cursor, type Oracle } from "../oracle.ts";
import { answerLength, type Batch, type Measure, type Query, queryCount, type Share } from "./messages.ts";

type Emit = (index: number, value: number) => void;

/** The unit of work: one shard of the objective, which answers gains, or the rules, which answer spans. */
export class Part {
  private readonly measure: Measure;
  private readonly cursor: Cursor;

  constructor(data: Shard | Rules) {
    this.measure = data.kind === "rules" ? "span" : "gain";
    this.cursor = new Cursor(data.kind === "rules" ? openRules(data) : openShard(data));
  }

  answer({ base, queries }: Batch): Share {
    this.cursor.moveTo(base);
    const { places, values } = workspace(queryCount(queries));
    let offset = 0;
    let count = 0;
    const emit: Emit = (index, value) => {
      if (value === 0) return;
      places[count] = offset + index;
      values[count++] = value;
    };
    for (const query of queries) {
      if (query.measure === this.measure) ask(this.cursor.oracle, query, emit);
      offset += answerLength(query);
    }
    return { places: places.slice(0, count), values: values.slice(0, count) };
  }
}

let scratch: Share = { places: new Uint32Array(0), values: new Float64Array(0) };

/** A share is far shorter than the answers, so all parts write into one buffer and copy out what they used. */
function workspace(length: number): Share {
  if (scratch.places.length < length)
    scratch = { places: new Uint32Array(length), values: new Float64Array(length) };
  return scratch;
}

/** Leaves the oracle as it found it. */
function ask(oracle: Oracle, query: Query, emit: Emit): void {
  const { rows } = query;
  switch (query.kind) {
    case "current":
      measureAll(oracle, rows, 0, emit);
      break;
    case "ordered":
      for (let i = 0; i < rows.length; i++) {
        emit(i, oracle.measure(rows[i]));
        oracle.push(rows[i]);
      }
      popMany(oracle, rows.length);
      break;
    case "leave-one-out":
      if (rows.length > 0) leaveOneOut(oracle, rows, 0, rows.length, emit);
      break;
    case "sampled": {
      let pushed = 0;
      query.sizes.forEach((size, step) => {
        pushRange(oracle, query.sample, pushed, size);
        pushed = size;
        measureAll(oracle, rows, step * rows.length, emit);
      });
      popMany(oracle, pushed);
      break;
    }
  }
}

/** Each half is measured with the other half pushed: m log m pushes, and no oracle needs a general removal. */
function leaveOneOut(oracle: Oracle, rows: Uint32Array, start: number, end: number, emit: Emit): void {
  if (end - start === 1) {
    emit(start, oracle.measure(rows[start]));
    return;
  }
  const middle = (start + end) >>> 1;
  pushRange(oracle, rows, middle, end);
  leaveOneOut(oracle, rows, start, middle, emit);
  popMany(oracle, end - middle);
  pushRange(oracle, rows, start, middle);
  leaveOneOut(oracle, rows, middle, end, emit);
  popMany(oracle, middle - start);
}

function measureAll(oracle: Oracle, rows: Uint32Array, offset: number, emit: Emit): void {
  for (let i = 0; i < rows.length; i++) emit(offset + i, oracle.measure(rows[i]));
}

function pushRange(oracle: Oracle, rows: Uint32Array, start: number, end: number): void {
  for (let i = start; i < end; i++) oracle.push(rows[i]);
}

function popMany(oracle: Oracle, count: number): void {
  for (let i = 0; i < count; i++) oracle.pop();
}
