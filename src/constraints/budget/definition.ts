/** The picks' costs must add up to at most `max`: a knapsack constraint. It is not a matroid. */

import { describeScope } from "../../table/where.ts";
import { budgetOf } from "../base/budgets.ts";
import type { ConstraintDefinition } from "../base/constraint.ts";
import { type Spec, schema } from "./schema.ts";

export const budget: ConstraintDefinition<Spec> = {
  type: "budget",
  schema,
  columns: ({ cost }) => [cost],
  files: {},
  family: "budget",
  groups: () => null,
  describe: ({ cost, max }) => `the budget of ${max} on ${cost}`,
  read: (table, { cost }) => ({
    numbers: table.numbers(cost, { min: 0, max: Infinity, rule: "a cost cannot be negative" }),
  }),
  compile(spec, { rows, vectors, rowCount }) {
    const costs = new Float64Array(rowCount);
    for (let i = 0; i < rows.length; i++) costs[rows[i]] = vectors[i];
    return { budget: budgetOf(spec.cost + describeScope(spec), costs, spec.max) };
  },
  matroid: null,
};
