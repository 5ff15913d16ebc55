import { indexes } from "./arrays.ts";
import { log } from "./portable-math.ts";

const QUANTILES = 1024;

/**
 * Marsaglia's xorshift generator. A search draws several numbers for each move, and this is quicker than the hashes of
 * random.ts. It is seeded afresh for each task, so it is never stored.
 */
export class Random {
  private readonly state = new Int32Array(1);
  private readonly exponentials = Float64Array.from(indexes(QUANTILES), (i) => -log((i + 0.5) / QUANTILES));

  constructor(seed: number) {
    this.state[0] = seed || 1;
  }

  /** A number from 0 up to, but not including, 1. */
  uniform(): number {
    let x = this.state[0];
    x ^= x << 13;
    x ^= x >>> 17;
    x ^= x << 5;
    this.state[0] = x;
    return (Math.imul(x, 0x9e3779b1) >>> 1) / 2 ** 31;
  }

  below(count: number): number {
    return (this.uniform() * count) | 0;
  }

  /** A number from the exponential distribution with mean 1. */
  exponential(): number {
    return this.exponentials[this.below(QUANTILES)];
  }
}
