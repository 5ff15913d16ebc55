/** Each row touches some endpoints, and each endpoint takes at most `max` picks: a b-matching, which is a matchoid. */

import { allRows } from "../../shared/arrays.ts";
import { quote } from "../../shared/wording.ts";
import { describeScope, NONE } from "../../table/where.ts";
import type { ConstraintDefinition } from "../base/constraint.ts";
import { boundsFor } from "../base/group-limits.ts";
import { Degrees, isPartite, type Matching, matchingOf, maxMatched, namesAt } from "./degrees.ts";
import { type Spec, schema } from "./schema.ts";

const EMPTY_HINT = ". If a row may have fewer endpoints, set allowEmpty: true in the matching";

export const matching: ConstraintDefinition<Spec, Matching> = {
  type: "matching",
  schema,
  columns: ({ endpoints }) => endpoints,
  files: {},
  family: "matroid",
  groups: ({ endpoints, max }) => ({ column: endpoints.join(", "), noun: "endpoints", max }),
  describe: () => "the matching constraint",
  read(table, { endpoints, allowEmpty }) {
    table.checkDistinct(endpoints, "endpoints");
    return { names: endpoints.map((column) => table.text(column, { allowEmpty, hint: EMPTY_HINT })) };
  },
  compile(spec, { names, ends, byRow, limit }) {
    const matroid = matchingOf(ends.map(byRow), boundsFor(names, spec.max, spec.others?.max ?? 1), limit);
    if (!isPartite(matroid)) return { matroid };
    // No endpoint is in two columns, so each column is a quota, and may nest with other quotas.
    const min = new Float64Array(names.length);
    const nameOf = (name: number): string => `endpoint ${quote(names[name])}${describeScope(spec)}`;
    return { layers: matroid.ends.map((groupOf) => ({ groupOf, min, max: matroid.max, nameOf })) };
  },
  matroid: {
    open: (data) => new Degrees(data),
    matroidsAt: namesAt,
    maxPicks: (data, rowCount) => maxMatched(data, allRows(rowCount)),
    matchoid: {
      split: (data) => data.ends.map((names) => ({ ...data, ends: [names] })),
      maxPicksAmong: maxMatched,
    },
    limits: ({ ends, max }) => ({
      min: new Float64Array(max.length),
      max,
      groupsOf: (row) => ends.map((names) => names[row]).filter((name) => name !== NONE),
    }),
    unproven: null,
  },
};
