/** F, the multilinear extension: the expected value of a set that holds each row with its own chance. */

import type { Oracle } from "./oracle.ts";
import type { Relaxation } from "./queries.ts";

/** A shard's share of F in closed form. Its answers depend on the chances alone, and not on the order of setting them. */
export interface Extension {
  /** Whether the row can matter to this shard. */
  holds(row: number): boolean;
  /** F with the row in, less F with it out. */
  slope(row: number): number;
  setProbability(row: number, probability: number): void;
}

/** Under this, a pick is certain, so the gains are those of f itself. */
export const CERTAIN: Relaxation = {
  rows: new Uint32Array(0),
  unpicked: new Float64Array(0),
  picked: new Float64Array(0),
  rate: 1,
};

/** Each row's chance under a relaxation, as rows are pushed and popped. */
export class Probabilities {
  private readonly places = new Map<number, number>();
  private readonly members = new Set<number>();
  /** -1 for a row that was a member already. */
  private readonly pushed: number[] = [];

  /** It can be asked only about the rows that it `holds`. */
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

  /** What picking the row would add to its chance. */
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

/** F is linear in each chance, so a gain is the rise in the row's chance times its slope. */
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
