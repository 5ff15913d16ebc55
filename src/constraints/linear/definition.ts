/** The picks' vectors must be linearly independent: a linear matroid. */

import { pushAllowed } from "../../oracles/base/oracle.ts";
import type { ConstraintDefinition } from "../base/constraint.ts";
import { type Spec, schema } from "./schema.ts";
import { type LinearMatroid, Subspace, unitRows } from "./subspace.ts";

export const linear: ConstraintDefinition<Spec, LinearMatroid> = {
  type: "linear",
  schema,
  columns: ({ features }) => features,
  files: {},
  family: "matroid",
  groups: () => null,
  describe: () => "the linear constraint",
  read(table, { features }) {
    table.checkDistinct(features, "features");
    return { numbers: unitRows(features.map((column) => table.numbers(column))) };
  },
  compile({ features, tolerance }, { rows, vectors, rowCount, applies }) {
    const dimensions = features.length;
    const all = new Float64Array(rowCount * dimensions);
    for (let i = 0; i < rows.length; i++)
      all.set(vectors.subarray(i * dimensions, (i + 1) * dimensions), rows[i] * dimensions);
    return { matroid: { type: "linear", applies, dimensions, vectors: all, tolerance } };
  },
  matroid: {
    open: (data) => new Subspace(data),
    matroidsAt: ({ applies }, row) => applies[row],
    maxPicks: ({ applies, dimensions }) => applies.filter((does) => !does).length + dimensions,
    matchoid: null,
    unproven: {
      assumption: "the tolerance tells dependent vectors from independent ones",
      subject: () => "the linear constraint",
      isIndependent: (data, rows) => pushAllowed(new Subspace(data), rows).length === rows.length,
    },
  },
};
