/** Tests single exchanges in a feasible set that meets its minimums, so that it stays so. */

import type { Oracle } from "../../oracles/base/oracle.ts";
import { NONE } from "../../table/where.ts";
import { totalCost } from "../base/budgets.ts";
import { picksByGroup, type QuotaTree } from "../base/quota-tree.ts";
import { type Constraints, openFeasible, withoutBudgets } from "./constraints.ts";

/**
 * A matroid other than quotas is opened again for each test. After this many pushes, exchanges that need such a test
 * are refused. It counts steps and not time, so that every machine stops at the same point.
 */
const MAX_PUSHES = 2 ** 21;

/** The picks in each group of some quota trees. In every method, `pick` leaves and `row` enters. Either may be NONE. */
export class GroupCounts {
  private readonly trees: (QuotaTree & { counts: Uint32Array })[];

  constructor(trees: readonly QuotaTree[], picks: Iterable<number>) {
    this.trees = trees.map((tree) => ({ ...tree, counts: picksByGroup(tree, picks) }));
  }

  /** Whether every group that loses a pick stays at its minimum or above. */
  keepsMinimums(pick: number, row: number): boolean {
    return this.trees.every((tree) =>
      everyGroupOnlyOf(pick, row, tree, (group) => tree.counts[group] > tree.min[group]),
    );
  }

  keepsMaximums(pick: number, row: number): boolean {
    return this.trees.every((tree) =>
      everyGroupOnlyOf(row, pick, tree, (group) => tree.counts[group] < tree.max[group]),
    );
  }

  swap(pick: number, row: number): void {
    for (const { groupOf, parent, counts } of this.trees) {
      for (let group = pick === NONE ? NONE : groupOf[pick]; group !== NONE; group = parent[group])
        counts[group]--;
      for (let group = row === NONE ? NONE : groupOf[row]; group !== NONE; group = parent[group])
        counts[group]++;
    }
  }
}

/** Whether `test` holds for each group that has `row` and does not have `other`. */
function everyGroupOnlyOf(
  row: number,
  other: number,
  { groupOf, parent }: QuotaTree,
  test: (group: number) => boolean,
): boolean {
  if (row === NONE) return true;
  let shared = other === NONE ? NONE : groupOf[other];
  for (let group = groupOf[row]; group !== NONE; group = parent[group]) {
    while (shared !== NONE && shared > group) shared = parent[shared];
    if (shared === group) return true;
    if (!test(group)) return false;
  }
  return true;
}

/** A row that enters must be one that the constraints allow on its own. */
export class Swaps {
  private readonly picks: Set<number>;
  private readonly groups: GroupCounts;
  private readonly spent: number[];
  /** The matroids that are not quotas. */
  private readonly others: Constraints;
  private opened?: Oracle;
  private pushes = 0;

  constructor(
    private readonly constraints: Constraints,
    picks: Iterable<number>,
  ) {
    const { list, budgets } = constraints;
    this.picks = new Set(picks);
    this.groups = new GroupCounts(
      list.filter((matroid) => matroid.type === "quotas"),
      picks,
    );
    this.spent = budgets.map((budget) => totalCost(budget, picks));
    const others = list.filter((matroid) => matroid.type !== "quotas");
    this.others = { ...withoutBudgets(constraints), limit: null, list: others };
  }

  /** Tests the size limit, the quotas and the budgets, which is quick. Either `pick` or `row` may be NONE. */
  fits(pick: number, row: number): boolean {
    const { maxPicks, budgets } = this.constraints;
    if (pick === NONE && this.picks.size >= maxPicks) return false;
    return (
      this.groups.keepsMinimums(pick, row) &&
      this.groups.keepsMaximums(pick, row) &&
      budgets.every(({ costs, max }, i) => this.spent[i] + (costs[row] ?? 0) - (costs[pick] ?? 0) <= max)
    );
  }

  allows(pick: number, row: number): boolean {
    if (!this.fits(pick, row)) return false;
    if (this.others.list.length === 0 || row === NONE) return true;
    if (this.pushes > MAX_PUSHES) return false;
    this.opened ??= this.open([...this.picks]);
    if (this.opened.measure(row) === 0) return true;
    return pick !== NONE && this.open([...this.picks].filter((other) => other !== pick)).measure(row) === 0;
  }

  swap(pick: number, row: number): void {
    this.picks.delete(pick);
    if (row !== NONE) this.picks.add(row);
    this.groups.swap(pick, row);
    this.constraints.budgets.forEach(({ costs }, i) => {
      this.spent[i] += (costs[row] ?? 0) - (costs[pick] ?? 0);
    });
    this.opened = undefined;
  }

  private open(picks: number[]): Oracle {
    const { included, excluded, rowCount } = this.others;
    this.pushes += picks.length + included.length + excluded.length + rowCount / 256;
    return openFeasible(this.others, picks);
  }
}
