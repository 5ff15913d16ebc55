/** The user's JavaScript module says which sets are allowed. Those sets must form a matroid. */

import { readCells, userModule } from "../../custom/rows.ts";
import type { ConstraintDefinition } from "../base/constraint.ts";
import { CustomIndependence, type CustomMatroid, isIndependent } from "./independence.ts";
import { type Spec, schema } from "./schema.ts";

export const moduleConstraint: ConstraintDefinition<Spec, CustomMatroid> = {
  type: "module",
  schema,
  columns: ({ columns = [] }) => columns,
  files: { path: "module" },
  family: "matroid",
  groups: () => null,
  describe: () => "the module constraint",
  read: (table, { columns }, id) => ({ custom: readCells(table, id, columns) }),
  compile: (spec, { rows, cells, applies, modules }) => ({
    matroid: { type: "module", applies, module: userModule(spec, "matroid", modules, cells, rows) },
  }),
  matroid: {
    open: (data) => new CustomIndependence(data),
    matroidsAt: ({ applies }, row) => applies[row],
    maxPicks: (_, rowCount) => rowCount,
    matchoid: null,
    unproven: {
      assumption: "each module constraint is a matroid",
      subject: ({ module }) => `the constraint in ${module.file.path}`,
      isIndependent,
    },
  },
};
