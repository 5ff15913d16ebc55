import { indexes } from "../../shared/arrays.ts";
import { type Draw, draws } from "../../shared/random.ts";
import { Probabilities } from "./multilinear.ts";
import type { Oracle } from "./oracle.ts";
import type { Relaxation } from "./queries.ts";

/**
 * One stream of uniform random numbers for each sampled set. A row is in a set while its number is below its
 * probability.
 */
export const uniformsOf = ({ sampling = { count: 1, seed: 0 } }: Relaxation): Draw[] =>
  indexes(sampling.count).map((stream) => draws(sampling.seed, -1, stream));

/**
 * Gains under a relaxation if F has no closed form, as means over sampled sets. The random numbers are fixed, so the
 * sets only grow with the picks, and the estimates only fall. A row with probability x is missing from a fraction 1 − x
 * of the sets and gains nothing in the others, so its mean gain is 1 − x times its slope.
 */
export class SampledGains implements Oracle {
  private readonly probabilities: Probabilities;
  private readonly samples: { oracle: Oracle; uniform: Draw }[];
  private readonly entered: Oracle[][] = [];

  constructor(open: () => Oracle, relaxation: Relaxation) {
    this.probabilities = new Probabilities(relaxation);
    this.samples = uniformsOf(relaxation).map((uniform) => ({ oracle: open(), uniform }));
    for (const row of relaxation.rows) this.enter(row, 0);
  }

  measure(row: number): number {
    const rise = this.probabilities.rise(row);
    if (rise === 0) return 0;
    let total = 0;
    for (const { oracle } of this.samples) total += oracle.measure(row);
    return (total / this.samples.length) * (rise / (1 - this.probabilities.of(row)));
  }

  push(row: number): void {
    const before = this.probabilities.of(row);
    this.probabilities.push(row);
    this.entered.push(this.enter(row, before));
  }

  pop(): void {
    this.probabilities.pop();
    for (const oracle of this.entered.pop() as Oracle[]) oracle.pop();
  }

  /** Pushes the row on the sets that it joins as its probability rises from `before`, and returns their oracles. */
  private enter(row: number, before: number): Oracle[] {
    const now = this.probabilities.of(row);
    const reached = this.samples.filter(({ uniform }) => uniform(row) >= before && uniform(row) < now);
    for (const { oracle } of reached) oracle.push(row);
    return reached.map(({ oracle }) => oracle);
  }
}
