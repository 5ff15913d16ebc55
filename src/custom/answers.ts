/** What a user's objective may answer, and how messages speak of the sets that it was asked about. */
import { counted, listed, quote } from "../shared/wording.ts";

/** Whether a value is a number small enough that sums and differences of such values stay finite. */
export const isValue = (value: unknown): value is number =>
  typeof value === "number" && Math.abs(value) <= 1e300;
export const VALUE_RULE = "a finite number";

export function describeSet(ids: readonly string[]): string {
  return ids.length === 0
    ? "the empty set"
    : `the set of ${counted(ids.length, "id")} ${listed(ids.map(quote))}`;
}
