import type { Grouped, LoadMoves } from "../../oracles/base/move-shard.ts";
import { CURVES, type Curve } from "../../oracles/concave.ts";
import { transposed } from "../../oracles/shards/by-term.ts";
import { concat } from "../../shared/arrays.ts";
import type { Random } from "../../shared/xorshift.ts";
import { concatGroups, type Model, type OpenModel } from "./model.ts";

interface Loads {
  byTerm: Grouped;
  byRow: Grouped;
  curve: Curve;
  weights: Float64Array;
  caps: Float64Array;
}

export function loadModel(shards: readonly LoadMoves[], weight: number, rowCount: number): OpenModel {
  const byTerm = concatGroups(shards.map((shard) => shard.byTerm));
  const joined = (key: "weights" | "caps"): Float64Array =>
    concat(
      Float64Array,
      shards.map((shard) => shard[key]),
    );
  const data: Loads = {
    byTerm,
    byRow: transposed(byTerm, rowCount),
    curve: CURVES[shards[0].curve as keyof typeof CURVES],
    weights: joined("weights").map((own) => weight * own),
    caps: joined("caps"),
  };
  return () => new LoadModel(data);
}

/** A sum of concave functions of loads. */
class LoadModel implements Model {
  private readonly loads: Float64Array;
  /** How many picks load each term. A term that has none gets a load of exactly 0, whatever rounding has left. */
  private readonly counts: Uint32Array;

  constructor(private readonly data: Loads) {
    this.loads = new Float64Array(data.weights.length);
    this.counts = new Uint32Array(data.weights.length);
  }

  gain(row: number): number {
    const { byRow, curve, weights, caps } = this.data;
    const { starts, indexes: terms, values } = byRow;
    let gain = 0;
    for (let at = starts[row], end = starts[row + 1]; at < end; at++) {
      const term = terms[at];
      gain += weights[term] * curve.rise(this.loads[term], values[at], caps[term]);
    }
    return gain;
  }

  add(row: number): void {
    this.change(row, 1);
  }

  lift(pick: number): number {
    this.change(pick, -1);
    return this.gain(pick);
  }

  restore(pick: number): void {
    this.change(pick, 1);
  }

  drop(): void {}

  neighbour(pick: number, random: Random): number {
    const { byRow, byTerm } = this.data;
    const within = ({ starts, indexes }: Grouped, group: number): number =>
      indexes[starts[group] + random.below(starts[group + 1] - starts[group])];
    return byRow.starts[pick] === byRow.starts[pick + 1] ? pick : within(byTerm, within(byRow, pick));
  }

  private change(row: number, sign: number): void {
    const { starts, indexes: terms, values } = this.data.byRow;
    const { loads, counts } = this;
    for (let at = starts[row], end = starts[row + 1]; at < end; at++) {
      const term = terms[at];
      counts[term] += sign;
      loads[term] = counts[term] === 0 ? 0 : Math.max(0, loads[term] + sign * values[at]);
    }
  }
}
