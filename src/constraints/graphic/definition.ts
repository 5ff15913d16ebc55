/** Each row is an edge between two endpoints, and the picks must contain no cycle: a graphic matroid. */

import { pushAllowed } from "../../oracles/base/oracle.ts";
import { allRows } from "../../shared/arrays.ts";
import { NONE } from "../../table/where.ts";
import type { ConstraintDefinition } from "../base/constraint.ts";
import { Forest, type GraphicMatroid } from "./forest.ts";
import { type Spec, schema } from "./schema.ts";

export const graphic: ConstraintDefinition<Spec, GraphicMatroid> = {
  type: "graphic",
  schema,
  columns: ({ endpoints }) => endpoints,
  files: {},
  family: "matroid",
  groups: ({ endpoints }) => ({ column: endpoints.join(", "), noun: "endpoints" }),
  describe: () => "the graphic constraint",
  read(table, { endpoints }) {
    table.checkDistinct(endpoints, "endpoints");
    return { names: endpoints.map((column) => table.text(column)) };
  },
  compile: (_, { names, ends, byRow }) => ({
    matroid: { type: "graphic", ends: ends.map(byRow), nameCount: names.length },
  }),
  matroid: {
    open: (graph) => new Forest(graph),
    matroidsAt: ({ ends }, row) => (ends[0][row] === NONE ? 0 : 1),
    maxPicks: (graph, rowCount) => pushAllowed(new Forest(graph), allRows(rowCount)).length,
    matchoid: null,
    unproven: null,
  },
};
