/** What every objective declares. docs/architecture.md says how to add one. */

import type { Aggregation } from "../../oracles/base/aggregation.ts";
import type { EntryShard } from "../../oracles/shards/row-view.ts";
import type { FileKeys } from "../../schema/file-keys.ts";
import type { NamedList } from "../../schema/row-lists.ts";
import type { SchemaBuilder } from "../../schema/toolkit.ts";
import type { TaskRunner } from "../../shared/tasks/task.ts";
import type { Space } from "../../similarity/passes/space.ts";
import type { ShardPreparation } from "./preparation.ts";

/**
 * How much one gain costs. It limits how long a sequence ordered-blocks measures in a round: "low" is a pass over a
 * row's entries, "medium" is several times that or unknown, and "high" also grows with the number of picks.
 */
export type OracleCost = "low" | "medium" | "high";

/** The facts that algorithms, guarantees and bounds rely on. None has a default, because a wrong one would give a false guarantee. */
export interface Traits {
  /** Whether adding a row never lowers the value. */
  monotone: boolean;
  /** Whether no set has a negative value. Without this there is no guarantee. */
  nonNegative: boolean;
  /** Whether the oracle computes the multilinear extension exactly. If not, it is sampled. */
  closedFormExtension: boolean;
  /** A condition of submodularity that the run does not check. The guarantee and the upper bound state it. */
  assumes: string | null;
  oracleCost: OracleCost;
  /** Whether the rows' gains may all be close together. ordered-blocks then starts with a smaller ε, to tell them apart. */
  flatGains: boolean;
  /** Whether it is a sum of best entries, so that `certify` can tighten its bound. */
  dualBound: boolean;
  /** Whether each term is a row that one pick represents, so that the result gives each pick's weight. */
  representsRows: boolean;
  /** Whether the vector kernels compute its gains on dense shards, which makes them much faster. */
  usesKernels: boolean;
  /** Whether every shard holds every row, so that more shards are no smaller. */
  shardsHoldAllRows: boolean;
}

/** Gains come from the objective's shards. */
export interface ShardOracle<Spec> {
  /** The job keys that the aggregation reads. Only these are sent to workers in each round. */
  keys: readonly (keyof Spec)[];
  aggregation(spec: Spec): Aggregation;
}

/** Builds a `ShardOracle`, and lets the type checker refuse an aggregation that reads a key which is not listed. */
export function shardOracle<Spec, Key extends keyof Spec = never>(
  keys: readonly Key[],
  aggregation: (settings: Pick<Spec, Key>) => Aggregation,
): ShardOracle<Spec> {
  return { keys, aggregation };
}

/** For each term of a shard: its weight, and how much of that is not covered. */
export interface Uncovered {
  weights: Float64Array;
  missed: Float64Array;
  /** The term's name, or the number of its column. Undefined if the shard was stored without names. */
  nameOf(term: number): string | number | undefined;
}

export interface ObjectiveDefinition<Spec extends { type: string }, Content, Source> {
  /** Its `type` in a job. */
  type: Spec["type"];
  schema: SchemaBuilder<Spec>;
  /** The columns of the input table that it reads. A Parquet file is read only for these. */
  columns(spec: Spec): string[];
  /** Whether it reads the column of ids. */
  needsIds(spec: Spec): boolean;
  /** Its keys that name files. */
  files: FileKeys<Spec>;
  /** Its keys that list rows of the input. */
  rowLists(spec: Spec): NamedList[];
  /** The keys that change no shard. All other keys are part of the cache's key. */
  keysOutsideCache: readonly (keyof Spec)[];
  traits(spec: Spec): Traits;
  preparation: ShardPreparation<Spec, Content, Source>;
  /**
   * "custom" means that the driver asks the user's own code for the values of whole sets. "farthest" means that it picks
   * farthest points, and runs no greedy algorithm.
   */
  oracle: ShardOracle<Spec> | "custom" | "farthest";
  /** Each pick's gain after those before it, over all pairs. It is needed if the shards may be `searchOnly`, unless the objective `representsRows`. */
  gainsOverAllPairs?(spec: Spec, space: Space, picks: Uint32Array, runner: TaskRunner): Promise<Float64Array>;
  /** If its terms are items to cover: what the picks leave uncovered in one shard. `settings` has the oracle's keys. */
  uncovered?(shard: EntryShard, picks: Uint32Array, settings: Spec): Uncovered;
  /** For --dry-run: the cost of one gain, counted in sparse entries, if that is more than the `entries` of a row. */
  gainCost?(entries: number, picks: number): number;
}
