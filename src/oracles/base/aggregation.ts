/**
 * An aggregation says how the numbers in a shard make a value: for example, each term takes its largest entry.
 * Shards know nothing of this, so several objectives can share one kind of shard.
 */

import type { MoveRequest, MoveShard } from "./move-shard.ts";
import { CERTAIN, type Extension, RelaxedGains } from "./multilinear.ts";
import { Distinct, type Oracle } from "./oracle.ts";
import type { Relaxation } from "./queries.ts";
import { SampledGains } from "./sampled-gains.ts";

/** One part of an objective's prepared data. It is plain data, and only its aggregation looks inside. */
export interface Shard {
  kind: string;
}

/** A modular upper bound for one shard: no set is worth more than `constant` plus the weights of its rows. */
export interface Tangent {
  constant: number;
  weightOf(row: number): number;
}

export interface Aggregation<Data extends Shard = Shard> {
  /** Opens an oracle for the shard's part of f. Given a relaxation, the oracle answers for that instead. */
  open(shard: Data, relaxation?: Relaxation): Oracle;
  /**
   * How to bound the shard's part of a monotone f, besides by the gains after the picks:
   *
   * - "dual": by Lagrangian relaxation, with a dual variable for each term. Only for sums of best entries.
   * - "modular": the rows' own values are exact.
   * - "singletons": by the rows' own values, which holds for every submodular f.
   * - `tangent`: by a bound that the aggregation works out at the picks.
   */
  bound: "dual" | "modular" | "singletons" | { tangent(shard: Data, picks: Uint32Array): Tangent };
  /**
   * How to convert the shard for annealing, if a move can be scored cheaply. Without it, `effort: best` makes plain
   * exchanges.
   */
  moves?: { kind: MoveShard["kind"]; of(shard: Data, request: MoveRequest): MoveShard };
}

/** Gains from a multilinear extension in closed form. Without a relaxation they are the gains of f itself. */
export const exactGains = (extension: Extension, relaxation = CERTAIN): Oracle =>
  new RelaxedGains(extension, relaxation);

/** Gains from an oracle for f alone. Under a relaxation they are means over sampled sets, each with its own oracle. */
export const sampledGains = (open: () => Oracle, relaxation?: Relaxation): Oracle =>
  relaxation ? new SampledGains(() => new Distinct(open()), relaxation) : new Distinct(open());
