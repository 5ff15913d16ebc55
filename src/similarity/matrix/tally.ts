/** Counts the suspicious entries in a user's matrix, dense or sparse, and warns of them. */

import { sum } from "../../shared/arrays.ts";

import type { TaskRunner } from "../../shared/tasks/task.ts";
import { formatNumber } from "../../shared/wording.ts";
import type { Range } from "../../table/errors.ts";

export const DISTANCE_RANGE: Range = { min: 0, max: Number.MAX_VALUE, rule: "a distance cannot be negative" };

/** For part of a matrix: the number of negative entries, the number of positive ones on the diagonal, and the largest. */
export interface Tally {
  negative: number;
  diagonal: number;
  largest: number;
}

interface About {
  diagonal?: number;
  distances?: boolean;
  rowCount: number;
  termCount: number;
}

/**
 * Checks the entries. For distances, it returns the constant that they are subtracted from. That is twice the largest,
 * so that every pair in the file is more similar than a missing one.
 */
export function checkEntries(
  file: string,
  tallies: readonly Tally[],
  { diagonal, distances, rowCount, termCount }: About,
  runner: TaskRunner,
): number | undefined {
  const negative = sum(tallies.map((tally) => tally.negative));
  const hasDiagonal = tallies.some((tally) => tally.diagonal > 0);
  if (distances) {
    if (termCount === rowCount && hasDiagonal)
      runner.warn(
        `${file}: some rows are not at distance 0 from themselves. If these are similarities, remove objective.distances.`,
      );
    return 2 * tallies.reduce((most, { largest }) => Math.max(most, largest), 0) || 1;
  }
  if (negative > 0)
    runner.warn(`${file}: negative similarities count as 0. There are ${formatNumber(negative)}.`);
  if (termCount === rowCount && diagonal === undefined && !hasDiagonal) {
    const advice = "If these are distances, set objective.distances to true. If not, set objective.diagonal";
    runner.warn(`${file}: no row is similar to itself, so a pick does not represent itself. ${advice}.`);
  }
  return undefined;
}
