/**
 * f(S) = Σ over terms of weight × φ(load), for a concave φ. A term's load is the sum of the entries that the rows of S
 * have for it.
 */

import { decay, logOnePlus, oneMinusDecay } from "../shared/portable-math.ts";
import { type Aggregation, sampledGains, type Tangent } from "./base/aggregation.ts";
import type { Oracle } from "./base/oracle.ts";
import { entriesByTerm } from "./shards/by-term.ts";
import { type EntryShard, RowView } from "./shards/row-view.ts";

/** A concave function φ with φ(0) = 0. Only `min` uses the cap. */
export interface Curve {
  /** φ(load + value) − φ(load), computed so that no digits are lost to cancellation. */
  rise(load: number, value: number, cap: number): number;
  slope(load: number, cap: number): number;
}

/** Loads are rounded, so a load that reaches this fraction of its cap counts as full. */
const FULL = 1 - 1e-12;

export const CURVES = {
  sqrt: {
    rise: (load, value) => value / (Math.sqrt(load + value) + Math.sqrt(load)),
    slope: (load) => 0.5 / Math.sqrt(load),
  },
  log1p: { rise: (load, value) => logOnePlus(value / (1 + load)), slope: (load) => 1 / (1 + load) },
  inverse: {
    rise: (load, value) => value / (1 + load) / (1 + load + value),
    slope: (load) => 1 / (1 + load) / (1 + load),
  },
  min: {
    rise: (load, value, cap) => (load >= FULL * cap ? 0 : Math.min(value, cap - load)),
    slope: (load, cap) => (load >= FULL * cap ? 0 : 1),
  },
  /** 1 − exp(−load). With −ln(1 − p) as the entries, it is the probability that some row covers the term. */
  covered: { rise: (load, value) => decay(load) * oneMinusDecay(value), slope: (load) => decay(load) },
} satisfies Record<string, Curve>;

/** The curve, and each term's constants, for one shard. */
export interface Curves {
  curve: keyof typeof CURVES;
  weights: Float64Array;
  caps: Float64Array;
  /** Each term's load if every row were picked. */
  totals: Float64Array;
}

/** f(S) = Σ over terms of weight × φ(load). `curvesOf` gives φ, the weights and the caps for a shard. */
export const sumOfConcave = (curvesOf: (shard: EntryShard) => Curves): Aggregation<EntryShard> => ({
  open(shard, relaxation) {
    const curves = curvesOf(shard);
    return sampledGains(() => new ConcaveGains(shard, curves), relaxation);
  },
  bound: { tangent: (shard, picks) => tangentAt(picks, shard, curvesOf(shard)) },
  moves: {
    kind: "load",
    of(shard) {
      const { curve, weights, caps } = curvesOf(shard);
      return { kind: "load", byTerm: entriesByTerm(shard), curve, weights, caps };
    },
  },
});

/**
 * Replaces φ by its tangent at the load under the picks, for all smaller loads. The new curve lies above φ and is still
 * concave, so a set raises it by no more than its rows would one at a time.
 */
function tangentAt(picks: Uint32Array, shard: EntryShard, { weights, caps, ...curves }: Curves): Tangent {
  const curve: Curve = CURVES[curves.curve];
  const view = new RowView(shard);
  const loads = view.totals(picks);
  const slopes = loads.map((load, term) => (load > 0 ? curve.slope(load, caps[term]) : 0));
  const starts = loads.map((load, term) =>
    load > 0 ? curve.rise(0, load, caps[term]) - load * slopes[term] : 0,
  );
  return {
    constant: starts.reduce((total, start, term) => total + weights[term] * start, 0),
    weightOf(row) {
      view.seek(row);
      let total = 0;
      for (let entry = view.start; entry < view.end; entry++) {
        const term = view.termAt(entry);
        const value = view.entries[entry];
        const rise =
          value > loads[term] ? curve.rise(0, value, caps[term]) - starts[term] : value * slopes[term];
        total += weights[term] * rise;
      }
      return total;
    },
  };
}

/** A row must not be pushed twice. */
class ConcaveGains implements Oracle {
  private readonly view: RowView;
  private readonly loads: Float64Array;
  private readonly curve: Curve;
  private readonly pushed: number[] = [];

  constructor(
    shard: EntryShard,
    private readonly curves: Curves,
  ) {
    this.view = new RowView(shard);
    this.loads = new Float64Array(shard.termCount);
    this.curve = CURVES[curves.curve];
  }

  measure(row: number): number {
    const { view, loads, curve } = this;
    const { weights, caps } = this.curves;
    const { entries } = view;
    view.seek(row);
    let gain = 0;
    for (let entry = view.start, { end } = view; entry < end; entry++) {
      const term = view.termAt(entry);
      if (entries[entry] > 0) gain += weights[term] * curve.rise(loads[term], entries[entry], caps[term]);
    }
    return gain;
  }

  push(row: number): void {
    this.pushed.push(row);
    this.add(row, 1);
  }

  pop(): void {
    this.add(this.pushed.pop() as number, -1);
  }

  /**
   * Adds a row's entries to the loads, or subtracts them. Each is first rounded to the last bit of twice its term's
   * total. Sums of such numbers are exact, so `pop` can subtract and needs no history.
   */
  private add(row: number, sign: number): void {
    const { view, loads } = this;
    const { totals } = this.curves;
    view.seek(row);
    for (let entry = view.start, { end } = view; entry < end; entry++) {
      const term = view.termAt(entry);
      const large = 2 * totals[term];
      loads[term] += sign * (view.entries[entry] + large - large);
    }
  }
}
