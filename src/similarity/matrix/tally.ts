/** Counts the suspicious entries in a user's matrix of similarities, dense or sparse, and warns of them. */

import { sum } from "../../shared/arrays.ts";
import type { TaskRunner } from "../../shared/tasks/task.ts";
import { formatNumber } from "../../shared/wording.ts";

/** For part of a matrix, the number of negative entries, and the number of positive entries on the diagonal. */
export interface Tally {
  negative: number;
  diagonal: number;
}

export function warnOfEntries(
  file: string,
  tallies: readonly Tally[],
  { diagonal, rowCount, termCount }: { diagonal?: number; rowCount: number; termCount: number },
  runner: TaskRunner,
): void {
  const negative = sum(tallies.map((tally) => tally.negative));
  if (negative > 0)
    runner.warn(`${file}: negative similarities count as 0. There are ${formatNumber(negative)}.`);
  if (termCount === rowCount && diagonal === undefined && tallies.every((tally) => tally.diagonal === 0)) {
    const advice = "Set objective.diagonal, and check that these are similarities, not distances";
    runner.warn(`${file}: no row is similar to itself, so a pick does not represent itself. ${advice}.`);
  }
}
