/**
 * Quotas in proportion to the data: each group gets its share of the size limit, rounded down or up. Leaving the rounding
 * open lets two such constraints on different columns be met together.
 */

import type { ConstraintDefinition } from "../base/constraint.ts";
import { groupColumns, groupLabel, groupNames, quotaOf } from "../base/groups.ts";
import { groupSizes } from "../base/nesting.ts";
import { type Spec, schema } from "./schema.ts";

export const stratify: ConstraintDefinition<Spec> = {
  type: "stratify",
  schema,
  columns: groupColumns,
  files: {},
  family: "quota",
  groups: (spec) => ({ column: groupLabel(spec), noun: "groups" }),
  describe: (spec) => `the proportions by ${groupLabel(spec)}`,
  read: (table, spec) => ({ names: [groupNames(table, groupColumns(spec))] }),
  compile(spec, input) {
    const { names, ends, rowCount, limit } = input;
    const picks = Math.min(limit, rowCount);
    const shares = Float64Array.from(groupSizes(ends[0], names.length), (size) => (size * picks) / rowCount);
    return quotaOf(spec, input, shares.map(Math.floor), shares.map(Math.ceil));
  },
  matroid: null,
};
