/**
 * A backtracking search for a set that meets the minimums, for jobs where exchanges find none. It gives up on large
 * jobs.
 */

import { sum } from "../../shared/arrays.ts";
import { isWithin, picksByGroup, type QuotaTree } from "../base/quota-tree.ts";
import { type Constraints, openFeasible } from "./constraints.ts";

/**
 * The most rows and groups to examine. It counts steps and not time, so that every machine gives up at the same point.
 */
const MAX_STEPS = 1e6;

export type Searched = Uint32Array | "impossible" | "unknown";

/** `rows` are the rows that could help to meet a minimum, with the preferred ones first. */
export function backtrack(
  constraints: Constraints,
  trees: readonly QuotaTree[],
  rows: Uint32Array,
): Searched {
  const feasible = openFeasible(constraints);
  const picks: number[] = [];
  const groupCount = sum(trees.map(({ parent }) => parent.length));
  let steps = 0;

  /**
   * Among the groups below their minimum, the one with the fewest spare rows. Branching on it finds a dead end soonest.
   */
  function tightest(open: Uint32Array): { tree: QuotaTree; group: number; spare: number } | undefined {
    let found: ReturnType<typeof tightest>;
    for (const tree of trees) {
      const [have, more] = [picksByGroup(tree, picks), picksByGroup(tree, open)];
      tree.min.forEach((min, group) => {
        const spare = have[group] + more[group] - min;
        if (have[group] < min && spare < (found?.spare ?? Infinity)) found = { tree, group, spare };
      });
    }
    return found;
  }

  function extend(untried: Uint32Array): boolean {
    let open = untried.filter((row) => feasible.measure(row) === 0);
    for (steps += untried.length; steps < MAX_STEPS; steps += open.length + picks.length + groupCount) {
      const short = tightest(open);
      if (!short || short.spare < 0) return !short;
      const row = open.find((row) => isWithin(short.tree, row, short.group)) as number;
      open = open.filter((other) => other !== row);
      feasible.push(row);
      picks.push(row);
      if (extend(open)) return true;
      feasible.pop();
      picks.pop();
    }
    return false;
  }

  if (extend(rows)) return new Uint32Array(picks);
  return steps < MAX_STEPS ? "impossible" : "unknown";
}
