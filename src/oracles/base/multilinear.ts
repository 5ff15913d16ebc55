/**
 * The multilinear extension F: the expected value of f on a random set that holds each row with its own probability.
 */

import type { Oracle } from "./oracle.ts";
import type { Relaxation } from "./queries.ts";

/**
 * One shard's part of F, in closed form. Its answers depend only on the probabilities, and not on the order in which
 * they were set.
 */
export interface Extension {
  /** Whether the row can affect this shard. */
  holds(row: number): boolean;
  /** The partial derivative: F with the row's probability at 1, less F with it at 0. */
  slope(row: number): number;
  setProbability(row: number, probability: number): void;
}

/** The relaxation in which every pick has probability 1, so that the gains are those of f itself. */
export const CERTAIN: Relaxation = {
  rows: new Uint32Array(0),
  unpicked: new Float64Array(0),
  picked: new Float64Array(0),
  rate: 1,
};

/** Tracks each row's probability under a relaxation, as rows are pushed and popped. */
export class Probabilities {
  private readonly places = new Map<number, number>();
  private readonly members = new Set<number>();
  /** The pushed rows, with -1 for one that was a member already. */
  private readonly pushed: number[] = [];

  /** It keeps only the rows for which `holds` is true, and must not be asked about others. */
  constructor(
    private readonly relaxation: Relaxation,
    holds: (row: number) => boolean = () => true,
  ) {
    relaxation.rows.forEach((row, place) => {
      if (holds(row)) this.places.set(row, place);
    });
  }

  of(row: number): number {
    return this.probability(row, this.members.has(row));
  }

  /** How much picking the row would raise its probability. */
  rise(row: number): number {
    return this.probability(row, true) - this.of(row);
  }

  push(row: number): void {
    this.pushed.push(this.members.has(row) ? -1 : row);
    this.members.add(row);
  }

  pop(): void {
    this.members.delete(this.pushed.pop() as number);
  }

  private probability(row: number, isPicked: boolean): number {
    const { unpicked, picked, rate } = this.relaxation;
    const place = this.places.get(row);
    if (place === undefined) return isPicked ? rate : 0;
    return isPicked ? picked[place] : unpicked[place];
  }
}

/**
 * Gains under a relaxation. F is linear in each probability, so a row's gain is the rise in its probability times its
 * slope.
 */
export class RelaxedGains implements Oracle {
  private readonly probabilities: Probabilities;
  private readonly pushed: number[] = [];

  constructor(
    private readonly extension: Extension,
    relaxation: Relaxation,
  ) {
    this.probabilities = new Probabilities(relaxation, (row) => extension.holds(row));
    for (const row of relaxation.rows)
      if (extension.holds(row)) extension.setProbability(row, this.probabilities.of(row));
  }

  measure(row: number): number {
    const slope = this.extension.slope(row);
    return slope === 0 ? 0 : slope * this.probabilities.rise(row);
  }

  push(row: number): void {
    this.pushed.push(row);
    if (!this.extension.holds(row)) return;
    this.probabilities.push(row);
    this.extension.setProbability(row, this.probabilities.of(row));
  }

  pop(): void {
    const row = this.pushed.pop() as number;
    if (!this.extension.holds(row)) return;
    this.probabilities.pop();
    this.extension.setProbability(row, this.probabilities.of(row));
  }
}
