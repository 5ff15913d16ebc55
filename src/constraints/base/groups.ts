/** What the constraints on groups of rows share. */

import type { Where } from "../../schema/fields.ts";
import { quote } from "../../shared/wording.ts";
import { canonical } from "../../table/names.ts";
import type { Table } from "../../table/table.ts";
import { describeScope } from "../../table/where.ts";
import type { Compiled, CompileInput } from "./constraint.ts";

interface Grouping {
  by: string | string[];
  where?: Where;
}

export const groupColumns = ({ by }: Grouping): string[] => [by].flat();
export const groupLabel = (spec: Grouping): string => groupColumns(spec).join("/");

/** Compiles a minimum and a maximum for each group. */
export function quotaOf(
  spec: Grouping,
  { names, ends, byRow }: CompileInput,
  min: Float64Array,
  max: Float64Array,
): Compiled<never> {
  const [by, scope] = [groupLabel(spec), describeScope(spec)];
  const quota = { groupOf: byRow(ends[0]), min, max };
  return {
    layers: [{ ...quota, nameOf: (group) => `${by} ${quote(names[group])}${scope}` }],
    quota: { ...quota, by: by + scope, names },
  };
}

/**
 * Each row's group name. A group by several columns joins its cells with slashes, and a slash within a cell is written
 * `\/`.
 */
export function groupNames(table: Table, by: readonly string[]): string[] {
  table.checkDistinct(by, "by");
  const columns = by.map((column) => table.text(column, { onlyCompared: true }));
  if (by.length === 1) return columns[0];
  return columns[0].map((_, row) =>
    columns.map((cells) => canonical(cells[row]).replace(/[\\/]/g, "\\$&")).join("/"),
  );
}
