/** A quota: between `min` and `max` picks from each group of rows. It is a partition matroid. */

import type { ConstraintDefinition } from "../base/constraint.ts";
import { boundsFor } from "../base/group-limits.ts";
import { groupColumns, groupLabel, groupNames, quotaOf } from "../base/groups.ts";
import { type Spec, schema } from "./schema.ts";

export const partition: ConstraintDefinition<Spec> = {
  type: "partition",
  schema,
  columns: groupColumns,
  files: {},
  family: "quota",
  groups: (spec) => ({ column: groupLabel(spec), noun: "groups", min: spec.min, max: spec.max }),
  describe: (spec) => `the quota by ${groupLabel(spec)}`,
  read: (table, spec) => ({ names: [groupNames(table, groupColumns(spec))] }),
  compile(spec, input) {
    const min = boundsFor(input.names, spec.min, spec.others?.min ?? 0);
    return quotaOf(spec, input, min, boundsFor(input.names, spec.max, spec.others?.max ?? Infinity));
  },
  matroid: null,
};
