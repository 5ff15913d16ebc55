/** Finds, before any other work, the constraints that cannot be met and those that probably hold a slip. */
import { allRows } from "../../shared/arrays.ts";
import { InputError } from "../../shared/errors.ts";
import { counted, formatNumber, listed, quote, suggest } from "../../shared/wording.ts";
import { findLookalikes, lookalikeWarning } from "../../table/names.ts";
import { conditionsOf } from "../../table/where.ts";
import { extentsOf, isWithin, picksByGroup, type QuotaTree, ROOT } from "../base/quota-tree.ts";
import { type Rules, treesWithMinimums, withoutBudgets } from "../intersection/constraints.ts";
import { describeShortfalls, firstSolution, meetMinimums, shortfallsOf } from "../intersection/minimums.ts";
import { mostMatched } from "../matching/degrees.ts";
import type { ConstraintSpec } from "../schema.ts";
import { describeScope, namedIn } from "./build.ts";
import { type Reading, rulesAmong } from "./read.ts";

type Warn = (message: string) => void;

const unmeetable = (file: string, cause: string): InputError =>
  new InputError(`${file}: the quotas cannot be met: ${cause}`);

export function vetRules(
  specs: readonly ConstraintSpec[],
  readings: readonly Reading[],
  file: string,
  warn: Warn,
): void {
  rulesAmong(specs).forEach((spec, i) => {
    vetNames(spec, readings[i], file, warn);
  });
}

/** Budgets aside. */
export function vetMinimums(all: Rules, table: string, warn: Warn): void {
  const rules = withoutBudgets(all);
  const lists = [all.included.length > 0 && "include", all.excluded.length > 0 && "exclude"].filter(Boolean);
  const file = lists.length > 0 ? `${table}, with the rows of ${lists.join(" and ")} set aside` : table;
  const trees = treesWithMinimums(rules);
  const clashes = trees.flatMap(clashesIn);
  if (clashes.length > 0) throw unmeetable(file, `${listed(clashes, "; ")}.`);
  if (trees.length === 0 || rules.list.length === 1) return;

  const found = firstSolution(rules);
  if (typeof found !== "string") return;

  const leftShort = (some: Rules): string => describeShortfalls(shortfallsOf(some, meetMinimums(some, [])));
  const tooFew = (short: string): InputError =>
    unmeetable(
      file,
      `the other rules leave too few picks for the minimums. In the nearest selection found, ${short}.`,
    );
  // For one matroid against another, exchanges are sure to find a way if there is one, however large the table.
  for (const tree of trees) {
    for (const other of rules.list.filter((rule) => rule !== tree && rule.type !== "matching")) {
      const short = leftShort({ ...rules, list: [tree, other] });
      if (short) throw tooFew(short);
    }
  }
  const crowded = trees.flatMap((tree) => crowdedGroups(tree, rules));
  if (crowded.length > 0) throw unmeetable(file, `${listed(crowded, "; ")}.`);
  if (found === "impossible") throw tooFew(leftShort(rules));
  warn(
    `A first search found no way to meet every min under all the rules (${leftShort(rules)}). The run fails if it finds none either.`,
  );
}

function vetNames(spec: ConstraintSpec, { rows, met, names }: Reading, file: string, warn: Warn): void {
  conditionsOf(spec.where).forEach(([column, value], i) => {
    if (!met[i])
      warn(`${file}, column ${quote(column)}: no row has ${quote(value)}, which a rule's "where" names.`);
  });
  if (rows.length === 0) warn(`${file}: the ${spec.type} rule${describeScope(spec)} applies to no row.`);
  if (spec.type !== "partition" && !("endpoints" in spec)) return;
  const column = spec.type === "partition" ? [spec.by].flat().join("/") : spec.endpoints.join(", ");
  const noun = spec.type === "partition" ? "groups" : "endpoints";
  const pair = findLookalikes(names);
  if (pair) warn(lookalikeWarning(file, column, pair, noun));

  const known = new Set(names);
  const absent = (groups: string[], key: string): string =>
    `no row${describeScope(spec)} has ${listed(groups.map(quote))} in ${quote(column)}, for which there is a ${key}.` +
    (names.length > 0 ? ` ${suggest(groups[0], names, noun)}` : "");
  const needed = [...namedIn("min" in spec ? spec.min : undefined)].filter(
    ([name, min]) => min > 0 && !known.has(name),
  );
  if (needed.length > 0)
    throw unmeetable(
      file,
      absent(
        needed.map(([name]) => name),
        "min",
      ),
    );
  const idle = [...namedIn("max" in spec ? spec.max : undefined).keys()].filter((name) => !known.has(name));
  if (idle.length > 0) warn(`${file}: ${absent(idle, "max")}`);
}

/** Within one tree, these are the only ways for minimums to be out of reach. */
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

/** The groups whose own rows a matching would not let reach their minimum, by a count of places at each endpoint. */
function crowdedGroups(tree: QuotaTree, { list }: Rules): string[] {
  if (!list.some(({ type }) => type === "matching")) return [];
  return tree.names.flatMap((name, group) => {
    if (tree.min[group] === 0) return [];
    const rows = allRows(tree.groupOf.length).filter((row) => isWithin(tree, row, group));
    const room = Math.min(
      ...list.map((rule) => (rule.type === "matching" ? mostMatched(rule, rows) : Infinity)),
    );
    return room < tree.min[group]
      ? `${name} needs at least ${counted(tree.min[group], "pick")}, and the matching allows it at most ${formatNumber(room)}`
      : [];
  });
}
