import type { Rules } from "../../shared/constraints/rules.ts";
import type { Answers, Round } from "../../shared/rounds/messages.ts";

/** What stays fixed through a run. The objective is not here: an algorithm reaches it only through a round. */
export interface Setting {
  rules: Rules;
  /** ε */
  epsilon: number;
  seed: number;
}

/** Plain data and typed arrays, which `encode` can store between any two rounds. */
export interface State {
  /** The selection so far, in pick order. It is feasible after every round. */
  picks: Uint32Array;
}

/** What a round did, for the log. */
export interface Note {
  kind: string;
  lambda: number;
  delta?: number;
  candidates: number;
  sampled: number;
  kept: number;
}

/** Why an algorithm ended, should rows be left that the rules allow. */
export type Ending =
  | { reason: "no-gain" }
  | { reason: "floor"; floor: number; pruned: number }
  | { reason: "pruned"; pruned: number };

/** f(selection) ≥ ratio × f(the best feasible set). */
export interface Guarantee {
  ratio: number;
  holds: "always" | "in expectation";
  /** The most matroids that any row is in. */
  p: number;
  /** A condition of the proof that the run does not verify. */
  assumes?: string;
}

/** A pure state machine: no method does I/O, keeps anything between calls or changes its arguments. */
export interface Algorithm<S extends State = State> {
  start(setting: Setting): S;
  /** The next round, or why there is none. */
  plan(state: S, setting: Setting): Round | Ending;
  reduce(state: S, answers: Answers, setting: Setting): { state: S; note: Note };
  /** For a monotone objective, as every built-in one is. */
  guarantee(p: number, epsilon: number): Guarantee | null;
}

/** (1 − ε)λ: the least that a candidate gains. Never 0, so that a row which adds nothing is no candidate. */
export function barOf(threshold: number, epsilon: number): number {
  return Math.max((1 - epsilon) * threshold, Number.MIN_VALUE);
}
