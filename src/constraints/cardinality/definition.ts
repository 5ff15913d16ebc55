/**
 * At most `max` picks: a uniform matroid. With `where` it is a quota on one group. Without, it is the size limit of
 * the whole selection, which is kept apart and is never read or compiled.
 */

import { countAmong } from "../../shared/percentage.ts";
import { counted } from "../../shared/wording.ts";
import { describeScope } from "../../table/where.ts";
import type { ConstraintDefinition } from "../base/constraint.ts";
import { type Spec, schema } from "./schema.ts";

export const cardinality: ConstraintDefinition<Spec> = {
  type: "cardinality",
  schema,
  columns: () => [],
  files: {},
  family: "quota",
  groups: () => null,
  describe: ({ max }) =>
    `the limit of ${typeof max === "number" ? counted(max, "pick") : `${max} of the rows`}`,
  read: () => ({}),
  compile: (spec, { rows, byRow }) => ({
    layers: [
      {
        groupOf: byRow(rows.map(() => 0)),
        min: Float64Array.of(0),
        max: Float64Array.of(countAmong(rows.length, spec.max)),
        nameOf: () => `the rows${describeScope(spec)}`,
      },
    ],
  }),
  matroid: null,
};
