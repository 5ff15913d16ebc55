/** Turns a job's constraints and what was read for them into `Rules`, and works out p. */

import { isDeepStrictEqual } from "node:util";
import type { ModuleFile } from "../../custom/protocol.ts";
import { userModule } from "../../custom/rows.ts";
import { allRows, sum } from "../../shared/arrays.ts";
import { quote } from "../../shared/wording.ts";
import { canonical } from "../../table/names.ts";
import { conditionsOf, NONE } from "../../table/where.ts";
import { type Budget, budgetOf } from "../base/budgets.ts";
import { groupSizes, type Layer, nest } from "../base/nesting.ts";
import { extentsOf, hasMinimums, ROOT } from "../base/quota-tree.ts";
import { keepFeasible, type Rule, type Rules } from "../intersection/constraints.ts";
import { type Matching, mostMatched, namesAt } from "../matching/degrees.ts";
import type { Bound, ConstraintSpec } from "../schema.ts";
import { isLimit, type Reading, rulesAmong } from "./read.ts";

/** A `partition` as its author wrote it, before any merging. */
export interface Quota extends Omit<Layer, "nameOf"> {
  by: string;
  names: string[];
}

/** What a result reports the use of. */
export interface Written {
  quotas: Quota[];
  budgets: Budget[];
}

interface Parts extends Written {
  layers: Layer[];
  others: Rule[];
}

/** The rules have every budget, and no row is included or excluded yet. */
export function buildRules(
  specs: readonly ConstraintSpec[],
  readings: readonly Reading[],
  rowCount: number,
  modules: readonly ModuleFile[],
): { rules: Rules; written: Written } {
  const limit = Math.min(...specs.filter(isLimit).map(({ max }) => max));
  const parts: Parts = { layers: [], quotas: [], budgets: [], others: [] };
  rulesAmong(specs).forEach((spec, i, all) => {
    const isRepeat = all.slice(0, i).some((earlier) => isDeepStrictEqual(earlier, spec));
    if (!isRepeat) addRule(spec, readings[i], { rowCount, limit, modules }, parts);
  });
  const list = [
    ...nest(parts.layers, rowCount, limit),
    ...parts.others.filter(({ type }) => type !== "matching"),
    ...parts.others.filter(({ type }) => type === "matching"),
  ];
  const rules: Rules = {
    kind: "rules",
    rowCount,
    limit: limit === Infinity ? null : limit,
    list,
    p: matroidsPerRow(list, rowCount, limit),
    maxPicks: Math.min(rowCount, limit, ...list.map((rule) => mostPicks(rule, rowCount))),
    included: new Uint32Array(0),
    excluded: new Uint32Array(0),
    budgets: parts.budgets,
  };
  return { rules, written: { quotas: parts.quotas, budgets: parts.budgets } };
}

export function describeScope({ where }: ConstraintSpec): string {
  const conditions = Object.entries(where ?? {}).map(
    ([column, values]) =>
      `${column} is ${conditionsOf({ [column]: values })
        .map(([, value]) => quote(value))
        .join(" or ")}`,
  );
  return where ? ` where ${conditions.join(" and ")}` : "";
}

/** The groups that a mapping names, in the form in which names are compared. */
export const namedIn = (bound?: Bound): Map<string, number> =>
  new Map(
    typeof bound === "object" ? Object.entries(bound).map(([name, count]) => [canonical(name), count]) : [],
  );

function boundsFor(names: readonly string[], bound: Bound | undefined, otherwise: number): Float64Array {
  const named = namedIn(bound);
  return Float64Array.from(names, (name) =>
    typeof bound === "number" ? bound : (named.get(name) ?? otherwise),
  );
}

function addRule(
  spec: ConstraintSpec,
  { rows, names, ends: endsInScope, vectors, cells }: Reading,
  { rowCount, limit, modules }: { rowCount: number; limit: number; modules: readonly ModuleFile[] },
  { layers, quotas, budgets, others }: Parts,
): void {
  const byRow = (values: Uint32Array): Uint32Array => {
    const all = new Uint32Array(rowCount).fill(NONE);
    for (let i = 0; i < rows.length; i++) all[rows[i]] = values[i];
    return all;
  };
  const ends = endsInScope.map(byRow);
  const applies = new Uint8Array(rowCount);
  for (const row of rows) applies[row] = 1;
  const scope = describeScope(spec);

  switch (spec.type) {
    case "cardinality": {
      const bounds = { min: Float64Array.of(0), max: Float64Array.of(spec.max) };
      layers.push({ groupOf: byRow(rows.map(() => 0)), ...bounds, nameOf: () => `the rows${scope}` });
      break;
    }
    case "partition": {
      const by = [spec.by].flat().join("/");
      const quota = {
        groupOf: ends[0],
        min: boundsFor(names, spec.min, spec.others?.min ?? 0),
        max: boundsFor(names, spec.max, spec.others?.max ?? Infinity),
      };
      layers.push({ ...quota, nameOf: (group) => `${by} ${quote(names[group])}${scope}` });
      quotas.push({ ...quota, by: by + scope, names });
      break;
    }
    case "matching": {
      const matching = matchingOf(ends, boundsFor(names, spec.max, spec.others?.max ?? 1), limit);
      const min = new Float64Array(names.length);
      const nameOf = (name: number): string => `endpoint ${quote(names[name])}${scope}`;
      // Then it is one quota a column, and each may nest with other quotas.
      if (isPartite(matching))
        layers.push(...ends.map((groupOf) => ({ groupOf, min, max: matching.max, nameOf })));
      else others.push(matching);
      break;
    }
    case "graphic":
      others.push({ type: "graphic", ends, nameCount: names.length });
      break;
    case "linear": {
      const dimensions = spec.features.length;
      const all = new Float64Array(rowCount * dimensions);
      for (let i = 0; i < rows.length; i++)
        all.set(vectors.subarray(i * dimensions, (i + 1) * dimensions), rows[i] * dimensions);
      others.push({ type: "linear", applies, dimensions, vectors: all, tolerance: spec.tolerance });
      break;
    }
    case "budget": {
      const costs = new Float64Array(rowCount);
      for (let i = 0; i < rows.length; i++) costs[rows[i]] = vectors[i];
      budgets.push(budgetOf(spec.cost + scope, costs, spec.max));
      break;
    }
    case "module":
      others.push({ type: "module", applies, module: userModule(spec, "matroid", modules, cells, rows) });
      break;
  }
}

/** Blanks out, in `ends`, each name that a row repeats, and each that no selection could overfill. */
function matchingOf(ends: Uint32Array[], max: Float64Array, limit: number): Matching {
  ends.forEach((names, column) => {
    for (const earlier of ends.slice(0, column))
      for (let row = 0; row < names.length; row++) if (names[row] === earlier[row]) names[row] = NONE;
  });
  const sizes = ends.map((names) => groupSizes(names, max.length));
  const binds = max.map((most, name) =>
    Number(most < Math.min(limit, sum(sizes.map((column) => column[name])))),
  );
  for (const names of ends) names.set(names.map((name) => (binds[name] ? name : NONE)));
  return { type: "matching", ends, max };
}

/** Whether no name stands in two columns. */
function isPartite({ ends, max }: Matching): boolean {
  const sizes = ends.map((names) => groupSizes(names, max.length));
  return max.every((_, name) => sizes.filter((column) => column[name] > 0).length <= 1);
}

function matroidsAt(rule: Rule, row: number): number {
  if (rule.type === "quotas") return rule.groupOf[row] === ROOT ? 0 : 1;
  if (rule.type === "graphic") return rule.ends[0][row] === NONE ? 0 : 1;
  if (rule.type === "matching") return namesAt(rule, row);
  return rule.applies[row];
}

/** Matroids on rows apart are one matroid, and the size limit adds none: docs/algorithms.md says why. */
function matroidsPerRow(list: readonly Rule[], rowCount: number, limit: number): number {
  const most = (count: (rule: Rule, row: number) => number): number => {
    let p = 1;
    for (let row = 0; row < rowCount; row++)
      p = Math.max(
        p,
        list.reduce((total, rule) => total + count(rule, row), 0),
      );
    return p;
  };
  if (most(matroidsAt) === 1) return 1;
  // Under a size limit, the places held for a minimum are kept from every row.
  return most((rule, row) =>
    rule.type === "quotas" && hasMinimums(rule) && limit < Infinity ? 1 : matroidsAt(rule, row),
  );
}

/** The rank of one rule, or more. */
function mostPicks(rule: Rule, rowCount: number): number {
  const all = allRows(rowCount);
  const outside = (): number => all.filter((row) => matroidsAt(rule, row) === 0).length;
  switch (rule.type) {
    case "quotas":
      return extentsOf(rule).most[ROOT];
    case "graphic":
      return keepFeasible({ rowCount, limit: null, list: [rule] }, all).length;
    case "linear":
      return outside() + rule.dimensions;
    case "module":
      return rowCount;
    case "matching":
      return mostMatched(rule, all);
  }
}
