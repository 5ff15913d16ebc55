/** Chooses candidates from ranked rows, so that the constraints leave good rows to pick. */

import { budgetFraction } from "../../../constraints/base/budgets.ts";
import type { Constraints } from "../../../constraints/intersection/constraints.ts";
import { feasibleLayers } from "../../../constraints/intersection/layers.ts";
import { sum } from "../../../shared/arrays.ts";

/** Candidates always include this many disjoint sets that are each feasible and full. */
const LAYERS = 4;
/** The groups of one quota share this many more candidates, so that a small group has all its rows among them. */
const ROWS_FOR_GROUPS = 4096;
/** Under a budget, a cell's next row is a candidate if it costs less than this fraction of the last one. */
const CHEAPER = 0.7;

/**
 * Every cell's first row, then every cell's second row, and so on. With `shares`, a cell's later rows come at a pace in
 * proportion to its share.
 */
function interleaved(cells: readonly Uint32Array[], shares?: Float64Array): Uint32Array {
  const order = new Uint32Array(sum(cells.map(({ length }) => length)));

  let open = cells.map((rows, cell) => ({ rows, taken: 0, pace: shares ? shares[cell] * cells.length : 1 }));
  for (let turn = 0, at = 0; at < order.length; turn++) {
    let hasEnded = false;
    for (const cell of open) {
      const due = Math.min(cell.rows.length, turn === 0 ? 1 : Math.round((turn + 1) * cell.pace));
      while (cell.taken < due) order[at++] = cell.rows[cell.taken++];
      hasEnded ||= cell.taken === cell.rows.length;
    }
    if (hasEnded) open = open.filter(({ rows, taken }) => taken < rows.length);
  }
  return order;
}

/** About `count` rows, and more under constraints. Each cell has its best rows first. */
export function chooseCandidates(
  { cells, shares }: { cells: readonly Uint32Array[]; shares?: Float64Array },
  count: number,
  constraints: Constraints,
): Uint32Array {
  const { list, budgets, reserve } = constraints;
  const order = interleaved(cells, shares);
  const chosen = feasibleLayers(constraints, order, LAYERS);
  for (const row of [...order.subarray(0, count), ...(reserve?.rows ?? [])]) chosen.add(row);
  for (const matroid of list) {
    if (matroid.type !== "quotas") continue;
    const room = new Uint32Array(matroid.parent.length).fill(ROWS_FOR_GROUPS / matroid.parent.length);
    for (const row of order) {
      if (room[matroid.groupOf[row]] === 0) continue;
      room[matroid.groupOf[row]]--;
      chosen.add(row);
    }
  }
  for (const rows of budgets.length > 0 ? cells : []) {
    let last = Infinity;
    for (const row of rows) {
      if (!(budgetFraction(budgets, row) < CHEAPER * last)) continue;
      last = budgetFraction(budgets, row);
      chosen.add(row);
    }
  }
  return Uint32Array.from(chosen);
}
