/** What annealing needs of an objective: a set that any row can enter or leave, with cheap gains. */

import type { Grouped } from "../../oracles/base/move-shard.ts";
import { concat, sum } from "../../shared/arrays.ts";
import type { Random } from "../../shared/xorshift.ts";

/** A move lifts one pick at most. It then measures rows in that pick's place, and ends with `restore` or `drop`. */
export interface Model {
  /** What a row that is not picked would add, without the lifted pick. */
  gain(row: number): number;
  add(row: number): void;
  /** Takes a pick out for the time being, and returns what that loses. */
  lift(pick: number): number;
  restore(pick: number): void;
  drop(pick: number): void;
  /** A random row that serves some of the same terms as the lifted pick. It may be any row, even that pick. */
  neighbour(pick: number, random: Random): number;
}

/** Opens a model of the empty set. The models of one objective share their entries, and never change them. */
export type OpenModel = () => Model;

/** The parts of a mixture as one model. */
export class ModelSum implements Model {
  constructor(private readonly models: readonly Model[]) {}

  gain(row: number): number {
    let total = 0;
    for (const model of this.models) total += model.gain(row);
    return total;
  }

  add(row: number): void {
    for (const model of this.models) model.add(row);
  }

  lift(pick: number): number {
    let total = 0;
    for (const model of this.models) total += model.lift(pick);
    return total;
  }

  restore(pick: number): void {
    for (const model of this.models) model.restore(pick);
  }

  drop(pick: number): void {
    for (const model of this.models) model.drop(pick);
  }

  neighbour(pick: number, random: Random): number {
    return this.models[random.below(this.models.length)].neighbour(pick, random);
  }
}

/** The groups of several shards, one shard after another. */
export function concatGroups(parts: readonly Grouped[]): Grouped {
  const starts = new Uint32Array(sum(parts.map((part) => part.starts.length - 1)) + 1);
  let count = 0;
  for (const part of parts) {
    const offset = starts[count];
    for (let group = 1; group < part.starts.length; group++) starts[++count] = offset + part.starts[group];
  }
  return {
    starts,
    indexes: concat(
      Uint32Array,
      parts.map(({ indexes }) => indexes),
    ),
    values: concat(
      Float64Array,
      parts.map(({ values }) => values),
    ),
  };
}
