import type { Constraints } from "../constraints/intersection/constraints.ts";
import type { OracleCost } from "../objectives/base/objective.ts";
import type { Answers, Round } from "../oracles/base/queries.ts";
import { type Guarantee, plainGuarantee, type Strength } from "./guarantees.ts";

/** What stays fixed through a run. The objective is not here: an algorithm reaches it only through a round. */
export interface Setting {
  constraints: Constraints;
  /** The accuracy ε. A row is picked only if its gain is within a factor 1 − ε of the best. */
  epsilon: number;
  seed: number;
  monotone: boolean;
  /** The number of sets that the multilinear extension is sampled from. Absent if it has a closed form. */
  samples?: number;
  /** The cost of a gain in the costliest part of the objective. */
  oracleCost?: OracleCost;
  /** Whether the gains of any part may all be close together. */
  flatGains?: boolean;
  /** Whether this run of greedy is on a relaxation of f, where a gain costs many times more. */
  relaxed?: boolean;
}

export interface NamedSet {
  name: string;
  picks: Uint32Array;
}

/** One of the sets that a run chose between. `gain` is its value, less that of the empty set. */
export interface Compared {
  name: string;
  picks: number;
  gain: number;
  chosen: boolean;
}

/** A fractional solution x: a probability for each of some rows. The guarantee is for F(x), its expected value. */
export interface Fractional {
  rows: Uint32Array;
  chances: Float64Array;
  guarantee: Guarantee | null;
}

/** Plain data and typed arrays, which `encode` can store between any two rounds. */
export interface State {
  /**
   * The selection so far, in pick order. After every round it breaks no constraint, but may still be short of a
   * minimum.
   */
  picks: Uint32Array;
  /** Other feasible sets that were found on the way, which may be compared with the picks at the end. */
  spares?: NamedSet[];
  compared?: Compared[];
  fractional?: Fractional;
}

/** What a round did, for the log. */
export interface Note {
  /** The name of the run of greedy that the round belongs to, if the job has several. */
  run?: string;
  kind: string;
  lambda: number;
  delta?: number;
  candidates: number;
  sampled: number;
  kept: number;
}

/** Why an algorithm ended. The result reports it if the constraints would have allowed more rows. */
export type Ending =
  | { reason: "no-gain" }
  | { reason: "floor"; floor: number; pruned: number }
  | { reason: "pruned"; pruned: number }
  | { reason: "out-of-rounds" }
  | { reason: "min-distance" }
  | { reason: "rounded" }
  | { reason: "exchanged" };

/** A pure state machine: no method does I/O, keeps anything between calls or changes its arguments. */
export interface Algorithm<S extends State = State> {
  start(setting: Setting): S;
  /** The next round, or why there is none. */
  plan(state: S, setting: Setting): Round | Ending;
  reduce(state: S, answers: Answers, setting: Setting): { state: S; note: Note };
  /** What is proven of the picks. Call it only after the algorithm has ended. */
  guarantee(state: S, setting: Setting): Guarantee | null;
}

/** One run of greedy, on which the other algorithms build. */
export interface Greedy<S extends State = State> extends Algorithm<S> {
  strength(epsilon: number): Strength | null;
}

export function greedy<S extends State>(steps: Omit<Greedy<S>, "guarantee">): Greedy<S> {
  return {
    ...steps,
    guarantee: (_, { monotone, epsilon, constraints }) =>
      monotone ? plainGuarantee(steps.strength(epsilon), constraints.p) : null,
  };
}

/**
 * The threshold (1 − ε)λ that a candidate's gain must reach. It is never 0, so a row that adds nothing is no candidate.
 */
export function minGainOf(lambda: number, epsilon: number): number {
  return Math.max((1 - epsilon) * lambda, Number.MIN_VALUE);
}
