/** What a driver asks in a round, and what comes back. Rows are 0-based positions in the input. */
import { concat } from "../../shared/arrays.ts";

/**
 * What a query measures: a row's gain under the objective, or whether the constraints refuse it (above 0 if it is
 * spanned).
 */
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

/** Puts the same question to the objective and to the constraints. The answers are `[gains, spans]`. */
export function gainsAndSpans(question: Question): Query[] {
  return [
    { ...question, measure: "gain" },
    { ...question, measure: "span" },
  ];
}

/**
 * Replaces f by g(S) = F(x), the expected value of f on a random set. Each of `rows` is in that set with its `picked`
 * probability if it is in S, and its `unpicked` one if not. Any other row has the probability `rate` if it is in S, and
 * 0 if not.
 */
export interface Relaxation {
  rows: Uint32Array;
  unpicked: Float64Array;
  picked: Float64Array;
  rate: number;
  /** Set if F has no closed form. F is then the mean over `count` random sets, drawn with `seed`. */
  sampling?: { count: number; seed: number };
}

/** The queries of one round. None depends on another's answer, so they can all be answered in parallel. */
export interface Batch {
  base: Uint32Array;
  /**
   * The rows of `include`. Gains are measured against them as well as `base`. The constraints already account for them.
   */
  included?: Uint32Array;
  queries: Query[];
  relaxation?: Relaxation;
}

/**
 * A round that asks only for the allowed row with the largest gain. The answer is one array, `[row, gain]`, which is
 * empty if no row gains anything. It needs the whole objective in one process.
 */
export interface Best {
  base: Uint32Array;
  included?: Uint32Array;
  best: true;
  /** If set, each gain is divided by the row's `resourceUse` at this weight. */
  costWeight?: number;
}

export type Round = Batch | Best;

export const baseForGains = ({ base, included }: Round): Uint32Array =>
  included ? concat(Uint32Array, [included, base]) : base;

/** Adds the included rows to a round. Under a relaxation, they get the probability 1. */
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

/**
 * One part's contribution to a round's answers: the values that are not zero, and their indexes in all the answers
 * concatenated.
 */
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

/**
 * The number of gain queries of each kind, of all span queries, and of the rows that a pass measured. Kinds that were not
 * asked are left out.
 */
export type QueryCounts = Partial<Record<Query["kind"] | "span" | "best" | "pass", number>>;

export function queryCounts(queries: readonly Query[]): QueryCounts {
  const counts: QueryCounts = {};
  for (const query of queries) {
    const kind = query.measure === "span" ? "span" : query.kind;
    counts[kind] = (counts[kind] ?? 0) + answerLength(query);
  }
  return counts;
}

/**
 * Adds up the partial answers. Floating-point sums depend on their order, so they must arrive in the order of the
 * parts.
 */
export async function sumPartialAnswers(
  queries: readonly Query[],
  partials: AsyncIterable<PartialAnswer[]>,
): Promise<Answers> {
  const total = new Float64Array(queryCount(queries));
  for await (const some of partials) for (const partial of some) addPartialAnswer(total, partial);
  return splitAnswers(queries, total);
}

/** Cuts the concatenated answers into one array for each query. */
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

/**
 * Given a base set, returns a function that measures one row's gain. Only for a custom objective is the result a
 * promise.
 */
export type GainsAt = (base: Uint32Array) => (row: number) => number | Promise<number>;
