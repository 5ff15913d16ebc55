/** A quota: between `min` and `max` picks from each group of rows. It is a partition matroid. */

import { quote } from "../../shared/wording.ts";
import { describeScope } from "../../table/where.ts";
import type { ConstraintDefinition } from "../base/constraint.ts";
import { boundsFor } from "../base/group-limits.ts";
import { groupNames } from "./group-names.ts";
import { type Spec, schema } from "./schema.ts";

const columns = ({ by }: Spec): string[] => [by].flat();
const labelOf = (spec: Spec): string => columns(spec).join("/");

export const partition: ConstraintDefinition<Spec> = {
  type: "partition",
  schema,
  columns,
  files: {},
  family: "quota",
  groups: (spec) => ({ column: labelOf(spec), noun: "groups", min: spec.min, max: spec.max }),
  describe: (spec) => `the quota by ${labelOf(spec)}`,
  read: (table, spec) => ({ names: [groupNames(table, columns(spec))] }),
  compile(spec, { names, ends, byRow }) {
    const [by, scope] = [labelOf(spec), describeScope(spec)];
    const quota = {
      groupOf: byRow(ends[0]),
      min: boundsFor(names, spec.min, spec.others?.min ?? 0),
      max: boundsFor(names, spec.max, spec.others?.max ?? Infinity),
    };
    return {
      layers: [{ ...quota, nameOf: (group) => `${by} ${quote(names[group])}${scope}` }],
      quota: { ...quota, by: by + scope, names },
    };
  },
  matroid: null,
};
