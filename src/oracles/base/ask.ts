/** Builds every kind of query from an oracle's three methods. */
import type { Emit, Oracle } from "./oracle.ts";
import { answerLength, type PartialAnswer, type Query, type QueryMeasure, queryCount } from "./queries.ts";

/** Answers one query, and leaves the oracle as it found it. */
export function ask(oracle: Oracle, query: Query, emit: Emit): void {
  const { rows } = query;
  switch (query.kind) {
    case "current":
      measureAll(oracle, rows, 0, emit);
      break;
    case "ordered":
      if (oracle.measureAlong) oracle.measureAlong(rows, emit);
      else measureAlong(oracle, rows, emit);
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

/**
 * Measures each row against all the others, by divide and conquer: each half is measured with the other half pushed.
 * That takes m log m pushes, and needs no way to remove a row other than `pop`.
 */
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

function measureAlong(oracle: Oracle, rows: Uint32Array, emit: Emit): void {
  for (let i = 0; i < rows.length; i++) {
    emit(i, oracle.measure(rows[i]));
    oracle.push(rows[i]);
  }
  popMany(oracle, rows.length);
}

function measureAll(oracle: Oracle, rows: Uint32Array, offset: number, emit: Emit): void {
  if (oracle.measureAll) oracle.measureAll(rows, offset === 0 ? emit : (i, value) => emit(offset + i, value));
  else for (let i = 0; i < rows.length; i++) emit(offset + i, oracle.measure(rows[i]));
}

function pushRange(oracle: Oracle, rows: Uint32Array, start: number, end: number): void {
  for (let i = start; i < end; i++) oracle.push(rows[i]);
}

function popMany(oracle: Oracle, count: number): void {
  for (let i = 0; i < count; i++) oracle.pop();
}

/** The oracle's answers to the queries for `measure`, times `weight`. */
export function partialAnswer(
  oracle: Oracle,
  queries: readonly Query[],
  measure: QueryMeasure,
  weight: number,
): PartialAnswer {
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

let scratch: PartialAnswer = { places: new Uint32Array(0), values: new Float64Array(0) };

/**
 * A buffer that all the parts share. A partial answer is far shorter than the whole, so each part copies out only what
 * it wrote.
 */
function workspace(length: number): PartialAnswer {
  if (scratch.places.length < length)
    scratch = { places: new Uint32Array(length), values: new Float64Array(length) };
  return scratch;
}
