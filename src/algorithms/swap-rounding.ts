/**
 * Swap rounding, after Chekuri, Vondrák and Zenklusen. It merges several independent sets of a matroid into one at
 * random. Each row ends in it with probability equal to the fraction of the sets that hold it, and no value is lost in
 * expectation. It makes no query to the objective.
 */

import { hasMinimums, ROOT } from "../constraints/base/quota-tree.ts";
import { type Constraints, openFeasible } from "../constraints/intersection/constraints.ts";
import type { Oracle } from "../oracles/base/oracle.ts";
import type { Draw } from "../shared/random.ts";

/** The constraints must form one matroid. The sets need not be the same size. */
export function swapRound(sets: readonly Uint32Array[], constraints: Constraints, draw: Draw): number[] {
  let tosses = 0;
  return sets
    .map((set) => [...set])
    .reduce((merged, next, count) =>
      merge(merged, next, constraints, () => draw(tosses++) * (count + 1) < count),
    );
}

/** Merges two independent sets. It settles each difference at random in favour of one set, until both are the same. */
function merge(
  first: number[],
  second: number[],
  constraints: Constraints,
  firstWins: () => boolean,
): number[] {
  const [inFirst, inSecond] = [new Set(first), new Set(second)];
  const agreed = first.filter((row) => inSecond.has(row));
  const { pairs, mine, theirs } = pairTwins(
    first.filter((row) => !inSecond.has(row)),
    second.filter((row) => !inFirst.has(row)),
    constraints,
  );
  for (const [row, twin] of pairs) agreed.push(firstWins() ? row : twin);

  const feasible = openFeasible(constraints, agreed);
  for (let row = mine.pop(); row !== undefined; row = mine.pop()) {
    const partner = theirs.length === 0 ? undefined : partnerOf(row, mine, theirs, feasible);
    if (partner !== undefined) theirs.splice(theirs.indexOf(partner), 1);
    const winner = firstWins() ? row : partner;
    if (winner === undefined) continue;
    agreed.push(winner);
    feasible.push(winner);
  }
  return [...agreed, ...theirs.filter(() => !firstWins())];
}

/**
 * Pairs rows that can be swapped without a search, which would take quadratic time. Under quotas alone, any two rows of
 * the same smallest group can be swapped. Without minimums, so can the unpaired rows of a larger group: if one set has
 * more rows in a subgroup, the other has room there.
 */
function pairTwins(
  mine: number[],
  theirs: number[],
  { list }: Constraints,
): { pairs: number[][]; mine: number[]; theirs: number[] } {
  const [tree] = list;
  if (list.length > 1 || (tree && tree.type !== "quotas")) return { pairs: [], mine, theirs };
  const waiting: [mine: number[], theirs: number[]][] = [];
  const among = (group: number): [number[], number[]] => (waiting[group] ??= [[], []]);
  for (const [side, rows] of [mine, theirs].entries())
    for (const row of rows.toReversed()) among(tree?.groupOf[row] ?? ROOT)[side].push(row);
  const pairs: number[][] = [];
  const single: [number[], number[]] = [[], []];
  for (let group = waiting.length - 1; group >= ROOT; group--) {
    const sides = waiting[group];
    if (!sides) continue;
    while (sides.every((rows) => rows.length > 0)) pairs.push(sides.map((rows) => rows.pop() as number));
    const onward = group === ROOT || hasMinimums(tree) ? single : among(tree.parent[group]);
    for (const [side, rows] of sides.entries()) for (const row of rows) onward[side].push(row);
  }
  return { pairs, mine: single[0], theirs: single[1] };
}

/**
 * Finds a row of `theirs` that can be exchanged with `row` in both sets, or undefined if their set has room for `row`.
 * `feasible` holds the rows that both sets have.
 *
 * The rest of `mine` does not span `row`, and so neither do the rows of `theirs` that it spans. Those are added first.
 * The next row of `theirs` that closes a circuit with `row` is then one that `mine` can take.
 */
function partnerOf(
  row: number,
  mine: readonly number[],
  theirs: readonly number[],
  feasible: Oracle,
): number | undefined {
  for (const other of mine) feasible.push(other);
  const isSpanned = theirs.map((other) => feasible.measure(other) > 0);
  for (const _ of mine) feasible.pop();

  const spanned = theirs.filter((_, i) => isSpanned[i]);
  for (const other of spanned) feasible.push(other);
  let pushed = spanned.length;
  const partner = theirs.find((other, i) => {
    if (isSpanned[i]) return false;
    feasible.push(other);
    pushed++;
    return feasible.measure(row) > 0;
  });
  while (pushed-- > 0) feasible.pop();
  return partner;
}
