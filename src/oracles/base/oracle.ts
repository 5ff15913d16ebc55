import { bytesOf } from "../../shared/codec.ts";

/**
 * The interface that objectives and constraints share: a stack of rows, and a measure of any row against that stack. An
 * objective measures the row's marginal gain. A constraint measures above 0 if the stack spans the row, so that it
 * cannot be added.
 *
 * `pop` must restore the state bit for bit, or a warm worker would answer differently from a cold one.
 */
export interface Oracle {
  measure(row: number): number;
  /** Gives the same numbers as `measure`, but may leave out zeros. It is for an oracle that is faster at measuring many rows together. */
  measureAll?(rows: Uint32Array, emit: Emit): void;
  /** The same for measuring each row after those before it. It leaves the oracle as it was. */
  measureAlong?(rows: Uint32Array, emit: Emit): void;
  push(row: number): void;
  pop(): void;
}

/** Several oracles as one. Every row is pushed on all of them, and their measures are added in order. */
export class OracleSum implements Oracle {
  constructor(protected readonly oracles: readonly Oracle[]) {}

  measure(row: number): number {
    let sum = 0;
    for (const oracle of this.oracles) sum += oracle.measure(row);
    return sum;
  }

  push(row: number): void {
    for (const oracle of this.oracles) oracle.push(row);
  }

  pop(): void {
    for (const oracle of this.oracles) oracle.pop();
  }
}

export function startsWith(rows: Uint32Array, start: Uint32Array): boolean {
  return Buffer.compare(bytesOf(start), bytesOf(rows.subarray(0, start.length))) === 0;
}

/** Keeps an oracle at a round's base set, applying only the rows that are new since the last round. */
export class Cursor {
  private applied: Uint32Array = new Uint32Array(0);

  constructor(readonly oracle: Oracle) {}

  /**
   * Moves to a new base set. It compares rows and not round numbers, so it is also right for a repeated round or
   * another run.
   * @returns whether `base` only added rows to the previous one.
   */
  moveTo(base: Uint32Array): boolean {
    const { applied, oracle } = this;
    const grew = startsWith(base, applied);
    if (!grew) for (let i = 0; i < applied.length; i++) oracle.pop();
    for (let i = grew ? applied.length : 0; i < base.length; i++) oracle.push(base[i]);
    this.applied = base;
    return grew;
  }
}

/** Wraps an oracle that would count a repeated row twice, so that a row which is already in the set gains nothing. */
export class Distinct implements Oracle {
  private readonly members = new Set<number>();
  /** The pushed rows, with -1 for one that was a member already. */
  private readonly pushed: number[] = [];

  constructor(private readonly oracle: Oracle) {}

  measure(row: number): number {
    return this.members.has(row) ? 0 : this.oracle.measure(row);
  }

  push(row: number): void {
    const isNew = !this.members.has(row);
    this.pushed.push(isNew ? row : -1);
    this.members.add(row);
    if (isNew) this.oracle.push(row);
  }

  pop(): void {
    if (this.members.delete(this.pushed.pop() as number)) this.oracle.pop();
  }
}

/** Goes through `rows` in order, and pushes each one that a constraint's oracle allows. Returns those rows. */
export function pushAllowed(oracle: Oracle, rows: Iterable<number>): Uint32Array {
  return Uint32Array.from(rows).filter((row) => {
    if (oracle.measure(row) > 0) return false;
    oracle.push(row);
    return true;
  });
}

export type Emit = (index: number, value: number) => void;
