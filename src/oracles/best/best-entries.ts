import { NONE } from "../../table/where.ts";
import type { Oracle } from "../base/oracle.ts";

export interface BestOracle extends Oracle {
  readonly state: BestEntries;
}

/**
 * For each term, the largest entry of any pushed row, with the history that undoes a push. Facility location's entries
 * are similarities, and coverage's are item weights.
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

  /** For each term, the index among the pushed rows of the first one with its best entry, or NONE. */
  holders(): Uint32Array {
    const { raisedTerms, rowStarts } = this;
    const holders = new Uint32Array(this.best.length).fill(NONE);
    rowStarts.forEach((start, place) => {
      for (let at = start; at < (rowStarts[place + 1] ?? raisedTerms.length); at++)
        holders[raisedTerms[at]] = place;
    });
    return holders;
  }

  /** Undoes the last row, and returns whether it had raised any term. */
  undoRow(): boolean {
    const start = this.rowStarts.pop() as number;
    const raised = this.raisedTerms.length > start;
    while (this.raisedTerms.length > start) {
      this.best[this.raisedTerms.pop() as number] = this.previousValues.pop() as number;
    }
    return raised;
  }
}
