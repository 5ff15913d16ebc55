/** Draws a feasible set at random, to compare a selection with. */

import { allRows } from "../../shared/arrays.ts";
import type { Draw } from "../../shared/random.ts";
import { type Constraints, openFeasible } from "./constraints.ts";
import { completeMinimums, shortfallsOf } from "./minimums.ts";

/** Goes through the rows in a random order, and keeps each one that is allowed, until it has `count`. */
export function randomSet(constraints: Constraints, count: number, uniform: Draw): Uint32Array {
  const feasible = openFeasible(constraints);
  const rows = allRows(constraints.rowCount);
  const kept: number[] = [];
  for (let i = 0; i < rows.length && kept.length < count; i++) {
    const other = i + Math.floor(uniform(i) * (rows.length - i));
    const row = rows[other];
    rows[other] = rows[i];
    if (feasible.measure(row) > 0) continue;
    feasible.push(row);
    kept.push(row);
  }
  const picks = Uint32Array.from(kept);
  if (shortfallsOf(constraints, picks).length === 0) return picks;
  return completeMinimums(
    constraints,
    picks,
    new Float64Array(rows.length).map((_, row) => uniform(rows.length + row)),
  );
}
