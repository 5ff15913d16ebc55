/**
 * Before any other work, refuses constraints that cannot be met, and warns of those that probably contain a mistake.
 */

import { allRows } from "../../shared/arrays.ts";
import { InputError } from "../../shared/errors.ts";
import { counted, formatNumber, listed, quote, suggest } from "../../shared/wording.ts";
import { findLookalikes, lookalikeWarning } from "../../table/names.ts";
import { conditionsOf, describeScope } from "../../table/where.ts";
import type { ConstraintData } from "../base/constraint-data.ts";
import { namedIn } from "../base/group-limits.ts";
import { extentsOf, isWithin, picksByGroup, type QuotaTree, ROOT } from "../base/quota-tree.ts";
import { type ConstraintSpec, constraintOf, isMatchoid, kindOf } from "../index.ts";
import { type Constraints, treesWithMinimums, withoutBudgets } from "../intersection/constraints.ts";
import { describeShortfalls, firstSolution, meetMinimums, shortfallsOf } from "../intersection/minimums.ts";
import { withoutSizeLimits } from "./read.ts";

type Warn = (message: string) => void;

const unmeetable = (file: string, cause: string): InputError =>
  new InputError(`${file}: the quotas cannot be met: ${cause}`);

export function checkConstraints(
  specs: readonly ConstraintSpec[],
  allData: readonly ConstraintData[],
  file: string,
  warn: Warn,
): void {
  withoutSizeLimits(specs).forEach((spec, i) => {
    checkNames(spec, allData[i], file, warn);
  });
}

/** Refuses minimums that no selection can meet. It ignores budgets, which reserve.ts checks. */
export function checkMinimums(all: Constraints, table: string, warn: Warn): void {
  const constraints = withoutBudgets(all);
  const lists = [all.included.length > 0 && "include", all.excluded.length > 0 && "exclude"].filter(Boolean);
  const file = lists.length > 0 ? `${table}, with the rows of ${lists.join(" and ")} set aside` : table;
  const trees = treesWithMinimums(constraints);
  const clashes = trees.flatMap(clashesIn);
  if (clashes.length > 0) throw unmeetable(file, `${listed(clashes, "; ")}.`);
  if (trees.length === 0 || constraints.list.length === 1) return;

  const found = firstSolution(constraints);
  if (typeof found !== "string") return;

  const leftShort = (some: Constraints): string =>
    describeShortfalls(shortfallsOf(some, meetMinimums(some, [])));
  const tooFew = (short: string): InputError =>
    unmeetable(
      file,
      `the other constraints leave too few picks for the minimums. In the nearest selection found, ${short}.`,
    );
  // For one tree and one other matroid, exchanges find a solution whenever there is one. So a failure here is a proof.
  for (const tree of trees) {
    for (const other of constraints.list.filter((matroid) => matroid !== tree && !isMatchoid(matroid))) {
      const short = leftShort({ ...constraints, list: [tree, other] });
      if (short) throw tooFew(short);
    }
  }
  const crowded = trees.flatMap((tree) => crowdedGroups(tree, constraints));
  if (crowded.length > 0) throw unmeetable(file, `${listed(crowded, "; ")}.`);
  if (found === "impossible") throw tooFew(leftShort(constraints));
  warn(
    `A first search found no way to meet every min under all the constraints (${leftShort(constraints)}). The run fails if it finds none either.`,
  );
}

function checkNames(
  spec: ConstraintSpec,
  { rows, met, names }: ConstraintData,
  file: string,
  warn: Warn,
): void {
  conditionsOf(spec.where).forEach(([column, value], i) => {
    if (!met[i])
      warn(
        `${file}, column ${quote(column)}: no row has ${quote(value)}, which a constraint's "where" names.`,
      );
  });
  if (rows.length === 0)
    warn(`${file}: the ${spec.type} constraint${describeScope(spec)} applies to no row.`);
  const grouping = constraintOf(spec).groups(spec);
  if (!grouping) return;
  const { column, noun } = grouping;
  const pair = findLookalikes(names);
  if (pair) warn(lookalikeWarning(file, column, pair, noun));

  const known = new Set(names);
  const absent = (groups: string[], key: string): string =>
    `no row${describeScope(spec)} has ${listed(groups.map(quote))} in ${quote(column)}, for which there is a ${key}.` +
    (names.length > 0 ? ` ${suggest(groups[0], names, noun)}` : "");
  const needed = [...namedIn(grouping.min)].filter(([name, min]) => min > 0 && !known.has(name));
  if (needed.length > 0)
    throw unmeetable(
      file,
      absent(
        needed.map(([name]) => name),
        "min",
      ),
    );
  const idle = [...namedIn(grouping.max).keys()].filter((name) => !known.has(name));
  if (idle.length > 0) warn(`${file}: ${absent(idle, "max")}`);
}

/**
 * Describes each minimum that one tree's own sizes and maximums rule out. Within one tree there is no other way to
 * fail.
 */
function clashesIn(tree: QuotaTree): string[] {
  const { parent, min, max, names } = tree;
  const { least, most } = extentsOf(tree);
  const sizes = picksByGroup(tree, tree.groupOf.keys());
  return names.flatMap((name, group) => {
    const needs = `${name} needs at least ${counted(min[group], "pick")}`;
    if (min[group] > sizes[group]) return `${needs}, and has ${counted(sizes[group], "row")}`;
    if (min[group] > max[group]) return `${needs}, and may have at most ${formatNumber(max[group])}`;
    if (min[group] > most[group])
      return `${needs}, and the quotas within it allow ${formatNumber(most[group])}`;
    if (least[group] <= max[group]) return [];
    const within = (inner: number): boolean =>
      inner !== ROOT && (parent[inner] === group || (min[parent[inner]] === 0 && within(parent[inner])));
    const groups = listed(names.filter((_, inner) => min[inner] > 0 && within(inner)));
    const cap = group === ROOT ? "the size limit is" : `${name} may have at most`;
    return `the minimums of ${groups} call for ${counted(least[group], "pick")}, and ${cap} ${formatNumber(max[group])}`;
  });
}

/** Describes each group that cannot reach its minimum because a matchoid allows too few of its rows. */
function crowdedGroups(tree: QuotaTree, { list }: Constraints): string[] {
  if (!list.some(isMatchoid)) return [];
  return tree.names.flatMap((name, group) => {
    if (tree.min[group] === 0) return [];
    const rows = allRows(tree.groupOf.length).filter((row) => isWithin(tree, row, group));
    const room = Math.min(
      ...list.map((matroid) => kindOf(matroid).matchoid?.maxPicksAmong(matroid, rows) ?? Infinity),
    );
    return room < tree.min[group]
      ? `${name} needs at least ${counted(tree.min[group], "pick")}, and the matching allows it at most ${formatNumber(room)}`
      : [];
  });
}
