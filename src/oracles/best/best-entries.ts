import { NONE } from "../../table/where.ts";
import type { Oracle } from "../base/oracle.ts";

export interface BestOracle extends Oracle {
  readonly state: BestEntries;
}

/**
 * The state of f(S) = Σ over terms of the best offer that a row of S makes to the term, with the history
 * needed to take rows back. Facility location offers similarities, and coverage offers item weights.
 */
export class BestEntries {
  readonly best: Float64Array;
  private readonly raisedTerms: number[] = [];
  private readonly previousValues: number[] = [];
  private readonly rowStarts: number[] = [];

  constructor(termCount: number, initial: ArrayLike<number> = []) {
    this.best = new Float64Array(termCount);
    this.best.set(initial);
  }

  beginRow(): void {
    this.rowStarts.push(this.raisedTerms.length);
  }

  raise(term: number, value: number): void {
    if (value <= this.best[term]) return;
    this.raisedTerms.push(term);
    this.previousValues.push(this.best[term]);
    this.best[term] = value;
  }

  /** For each term, the place among the pushed rows of the first that made its best offer, or NONE. */
  holders(): Uint32Array {
    const { raisedTerms, rowStarts } = this;
    const holders = new Uint32Array(this.best.length).fill(NONE);
    rowStarts.forEach((start, place) => {
      for (let at = start; at < (rowStarts[place + 1] ?? raisedTerms.length); at++)
        holders[raisedTerms[at]] = place;
    });
    return holders;
  }

  /** @returns whether the row had raised anything. */
  undoRow(): boolean {
    const start = this.rowStarts.pop() as number;
    const raised = this.raisedTerms.length > start;
    while (this.raisedTerms.length > start) {
      this.best[this.raisedTerms.pop() as number] = this.previousValues.pop() as number;
    }
    return raised;
  }
}
