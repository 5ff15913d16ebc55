/** Finds the rows that the constraints leave a search to choose among. */

import { rowsWhere } from "../../shared/arrays.ts";
import { type Constraints, openFeasible } from "./constraints.ts";

/** The rows of which the constraints allow any one to be added to `picks`. */
export function allowedRows(constraints: Constraints, picks: Iterable<number> = []): Uint32Array {
  const feasible = openFeasible(constraints, picks);
  return rowsWhere(constraints.rowCount, (row) => feasible.measure(row) === 0);
}

/** Whether the constraints allow a row if nothing else is picked. */
export function allowedAlone(constraints: Constraints): (row: number) => boolean {
  const alone = openFeasible({ ...constraints, reserve: undefined });
  return (row) => alone.measure(row) === 0;
}

/** Adds rows to `picks` in `count` different ways, each with the earliest rows of `order` that no earlier way took. */
export function feasibleLayers(
  constraints: Constraints,
  order: Uint32Array,
  count: number,
  picks: Uint32Array = new Uint32Array(0),
): Set<number> {
  const taken = new Set<number>();
  for (let layer = 0; layer < count; layer++) {
    const feasible = openFeasible(constraints, picks);
    for (let i = 0, size = picks.length; i < order.length && size < constraints.maxPicks; i++) {
      if (feasible.measure(order[i]) > 0 || taken.has(order[i])) continue;
      feasible.push(order[i]);
      taken.add(order[i]);
      size++;
    }
  }
  return taken;
}
