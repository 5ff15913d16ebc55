/** What dense and sparse matrices of the user's own similarities have in common. */

import { sum } from "../../shared/arrays.ts";
import type { TaskRunner } from "../../shared/tasks/task.ts";
import { formatNumber } from "../../shared/wording.ts";

/** How many entries of some part of a matrix are below 0, and how many on its diagonal are above. */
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
