/** f(S) = Σ over terms of weight × φ(load), where a term's load is the sum of the offers that the rows of S make to it. */

import { logOnePlus } from "../shared/portable-math.ts";
import type { Form } from "./base/aggregation.ts";
import type { Oracle } from "./base/oracle.ts";
import { Line, type OfferShard } from "./shards/row-view.ts";

export type ConcaveForm = Extract<Form, { type: "concave" | "saturated" }>;

/** A φ with φ(0) = 0. Only `min` has a cap. */
export interface Curve {
  /** φ(load + offer) − φ(load), without the cancellation of that difference. */
  rise(load: number, offer: number, cap: number): number;
  slope(load: number, cap: number): number;
}

/** Loads are rounded, so one this near its cap has reached it. */
const FULL = 1 - 1e-12;

const CURVES = {
  sqrt: {
    rise: (load, offer) => offer / (Math.sqrt(load + offer) + Math.sqrt(load)),
    slope: (load) => 0.5 / Math.sqrt(load),
  },
  log1p: { rise: (load, offer) => logOnePlus(offer / (1 + load)), slope: (load) => 1 / (1 + load) },
  inverse: {
    rise: (load, offer) => offer / (1 + load) / (1 + load + offer),
    slope: (load) => 1 / (1 + load) / (1 + load),
  },
  min: {
    rise: (load, offer, cap) => (load >= FULL * cap ? 0 : Math.min(offer, cap - load)),
    slope: (load, cap) => (load >= FULL * cap ? 0 : 1),
  },
} satisfies Record<string, Curve>;

/** All that is fixed of a shard's terms. */
export interface Curves {
  curve: Curve;
  weights: Float64Array;
  caps: Float64Array;
  /** The load if every row were picked. */
  totals: Float64Array;
}

export function weightsOf({ termCount, termRows }: OfferShard, weights?: readonly number[]): Float64Array {
  return new Float64Array(termCount).map((_, term) => (weights && termRows ? weights[termRows[term]] : 1));
}

export function curvesOf(shard: OfferShard, form: ConcaveForm): Curves {
  const line = new Line(shard);
  const totals = line.totals();
  if (form.type === "saturated")
    return {
      curve: CURVES.min,
      weights: totals.map(() => line.unit),
      caps: totals.map((total) => form.share * total),
      totals,
    };
  return {
    curve: CURVES[form.concave],
    weights: weightsOf(shard, form.weights),
    caps: totals.map(() => form.cap),
    totals,
  };
}

/** It must not be given a row twice. */
export class ConcaveGains implements Oracle {
  private readonly line: Line;
  private readonly loads: Float64Array;
  private readonly pushed: number[] = [];

  constructor(
    shard: OfferShard,
    private readonly curves: Curves,
  ) {
    this.line = new Line(shard);
    this.loads = new Float64Array(shard.termCount);
  }

  measure(row: number): number {
    const { line, loads } = this;
    const { curve, weights, caps } = this.curves;
    const { offers } = line;
    line.seek(row);
    let gain = 0;
    for (let entry = line.start, { end } = line; entry < end; entry++) {
      const term = line.termAt(entry);
      if (offers[entry] > 0) gain += weights[term] * curve.rise(loads[term], offers[entry], caps[term]);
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

  /** An offer is rounded to the last bit of twice the total. Sums of those are exact, so a `pop` needs no history. */
  private add(row: number, sign: number): void {
    const { line, loads } = this;
    const { totals } = this.curves;
    line.seek(row);
    for (let entry = line.start, { end } = line; entry < end; entry++) {
      const term = line.termAt(entry);
      const large = 2 * totals[term];
      loads[term] += sign * (line.offers[entry] + large - large);
    }
  }
}
