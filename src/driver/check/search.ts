/** What the checks of objectives and of constraints share. */

import { decay, log } from "../../shared/portable-math.ts";
import { draws } from "../../shared/random.ts";

/** A set that shows a fault, with what the oracle said of it. */
export interface Exhibit {
  rows: number[];
  answer: number | boolean;
}

export type Property =
  "repeatable" | "non-negative" | "monotone" | "submodular" | "empty set" | "subsets" | "exchange";

export interface Finding {
  /** What was checked, in the words that messages use. */
  subject: string;
  property: Property;
  /** Null when no violation was found. The sets come in the order in which the property names them. */
  counterexample: Exhibit[] | null;
}

export interface Effort {
  trials: number;
  seed: number;
}

/** Random choices for one trial. */
export class Dice {
  private readonly draw: (element: number) => number;
  private throws = 0;

  constructor(seed: number, trial: number) {
    this.draw = draws(seed, trial);
  }

  /**
   * A size from 1 to `most`, drawn log-uniformly, because a violation may show only in small sets or only in large
   * ones.
   */
  size(most: number): number {
    return Math.floor(1 / decay(log(most + 1) * this.draw(this.throws++)));
  }

  /** `count` of the rows, in a random order. */
  some(rows: ArrayLike<number>, count = rows.length): number[] {
    const moved = new Map<number, number>();
    return Array.from({ length: Math.min(count, rows.length) }, (_, i) => {
      const place = i + Math.floor(this.draw(this.throws++) * (rows.length - i));
      const row = moved.get(place) ?? rows[place];
      moved.set(place, moved.get(i) ?? rows[i]);
      return row;
    });
  }
}

/**
 * Shrinks a counterexample. It removes runs of rows, from long runs to short ones, as long as `shows` is still true.
 */
export async function shrink(
  rows: readonly number[],
  shows: (rows: number[]) => boolean | Promise<boolean>,
): Promise<number[]> {
  let kept = [...rows];
  for (let run = kept.length; run > 0; run >>>= 1) {
    for (let start = 0; start < kept.length; ) {
      const fewer = kept.toSpliced(start, run);
      if (await shows(fewer)) kept = fewer;
      else start += run;
    }
  }
  return kept;
}
