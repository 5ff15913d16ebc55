/** What a driver asks in a round, and what comes back. Rows are 0-based positions in the input. */
import { concat } from "../../shared/arrays.ts";

/** A row's gain under the objective, or whether the rules bar it (above 0 when it is spanned). */
export type QueryMeasure = "gain" | "span";

/** One number for each of `rows`, measured against the round's base set plus what `kind` adds. */
type Question = { rows: Uint32Array } & (
  | { kind: "current" } // nothing
  | { kind: "ordered" } // all the rows before it
  | { kind: "leave-one-out" } // all the other rows
  // Each prefix of `sample` in turn, for the ascending `sizes`. The answer holds all the rows for each size.
  | { kind: "sampled"; sample: Uint32Array; sizes: number[] }
);

export type Query = Question & { measure: QueryMeasure };

/** The same question to the objective and then to the rules, so the answers are `[gains, spans]`. */
export function gainsAndSpans(question: Question): Query[] {
  return [
    { ...question, measure: "gain" },
    { ...question, measure: "span" },
  ];
}

/**
 * Stands in for f the function g(S) = F(x): the expected value of a set that holds each row with a chance, which
 * depends on whether the row is in S. A row that is not listed has the chance `rate` if it is, and otherwise 0.
 */
export interface Relaxation {
  rows: Uint32Array;
  unpicked: Float64Array;
  picked: Float64Array;
  rate: number;
  /** Where F has no closed form, it is the mean over this many sets, drawn by this seed. */
  sampling?: { count: number; seed: number };
}

/** Queries none of which depends on another's answer. */
export interface Batch {
  base: Uint32Array;
  /** Rows that gains are measured against as well. The rules have them already. */
  included?: Uint32Array;
  queries: Query[];
  relaxation?: Relaxation;
}

/**
 * The gain of every allowed row, of which only the largest is wanted. The answer is one array, `[row, gain]`,
 * which is empty when no row gains anything. It needs the whole objective in one process.
 */
export interface Best {
  base: Uint32Array;
  included?: Uint32Array;
  best: true;
  /** If set, each gain is divided by the row's price at this thrift. */
  costWeight?: number;
}

export type Round = Batch | Best;

export const baseForGains = ({ base, included }: Round): Uint32Array =>
  included ? concat(Uint32Array, [included, base]) : base;

/** The same round for a selection that has these rows from the start. Under a relaxation they are certain. */
export function including(round: Round, included: Uint32Array): Round {
  if (included.length === 0) return round;
  if ("best" in round || !round.relaxation) return { ...round, included };
  return { ...round, relaxation: withCertain(round.relaxation, included) };
}

export function withCertain(relaxation: Relaxation, certain: Uint32Array): Relaxation {
  const { rows, unpicked, picked } = relaxation;
  const ones = new Float64Array(certain.length).fill(1);
  return {
    ...relaxation,
    rows: concat(Uint32Array, [certain, rows]),
    unpicked: concat(Float64Array, [ones, unpicked]),
    picked: concat(Float64Array, [ones, picked]),
  };
}

/** One array for each query. */
export type Answers = Float64Array[];

/** One part's share of the answers: the values that are not zero, and their places in all the answers end to end. */
export interface PartialAnswer {
  places: Uint32Array;
  values: Float64Array;
}

export function answerLength(query: Query): number {
  return query.rows.length * (query.kind === "sampled" ? query.sizes.length : 1);
}

export function queryCount(queries: readonly Query[]): number {
  return queries.reduce((count, query) => count + answerLength(query), 0);
}

/** Gains by the kind of their query, and spans together. Kinds that were not asked are left out. */
export type QueryCounts = Partial<Record<Query["kind"] | "span" | "best", number>>;

export function queryCounts(queries: readonly Query[]): QueryCounts {
  const counts: QueryCounts = {};
  for (const query of queries) {
    const kind = query.measure === "span" ? "span" : query.kind;
    counts[kind] = (counts[kind] ?? 0) + answerLength(query);
  }
  return counts;
}

/** Floating-point sums depend on their order, so `shares` must come in the order of the parts. */
export async function sumPartialAnswers(
  queries: readonly Query[],
  partials: AsyncIterable<PartialAnswer[]>,
): Promise<Answers> {
  const total = new Float64Array(queryCount(queries));
  for await (const some of partials) for (const partial of some) addPartialAnswer(total, partial);
  return splitAnswers(queries, total);
}

/** From all the answers end to end. */
function splitAnswers(queries: readonly Query[], all: Float64Array): Answers {
  let end = 0;
  return queries.map((query) => {
    const start = end;
    end += answerLength(query);
    return all.subarray(start, end);
  });
}

export function addPartialAnswer(total: Float64Array, { places, values }: PartialAnswer): void {
  for (let i = 0; i < places.length; i++) total[places[i]] += values[i];
}

/** Gives the means to measure one gain after another against a base set. Only a user's oracle makes the caller wait. */
export type GainsAt = (base: Uint32Array) => (row: number) => number | Promise<number>;
