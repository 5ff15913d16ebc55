/** What dense and sparse matrices of the user's own similarities have in common. */
import quickselect from "quickselect";
import { sum } from "../../arrays.ts";
import type { Crew } from "../../task.ts";
import { formatNumber } from "../../wording.ts";

/** How many entries of some part of a matrix are below 0, and how many on its diagonal are above. */
export interface Tally {
  negative: number;
  diagonal: number;
}

export function warnOfEntries(
  file: string,
  tallies: readonly Tally[],
  diagonal: number | undefined,
  crew: Crew,
): void {
  const negative = sum(tallies.map((tally) => tally.negative));
  if (negative > 0)
    crew.warn(`${file}: negative similarities count as 0. There are ${formatNumber(negative)}.`);
  if (diagonal === undefined && tallies.every((tally) => tally.diagonal === 0)) {
    const advice = "Set objective.diagonal, and check that these are similarities, not distances";
    crew.warn(`${file}: no row is similar to itself, so a pick does not represent itself. ${advice}.`);
  }
}

/** The first `count` by `compare`, in no order. It reorders `items`. */
export function keepLargest(
  items: Uint32Array,
  count: number,
  compare: (a: number, b: number) => number,
): Uint32Array {
  if (items.length > count)
    quickselect(items as unknown as number[], count - 1, 0, items.length - 1, compare);
  return items.subarray(0, count);
}
