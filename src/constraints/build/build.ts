/** Compiles a job's constraints and their data into `Constraints`, and works out p. */

import { isDeepStrictEqual } from "node:util";
import type { ModuleFile } from "../../custom/protocol.ts";
import { NONE } from "../../table/where.ts";
import type { Budget } from "../base/budgets.ts";
import type { Compiled, CompileInput } from "../base/constraint.ts";
import type { ConstraintData } from "../base/constraint-data.ts";
import { nest, type Quota } from "../base/nesting.ts";
import { hasMinimums } from "../base/quota-tree.ts";
import { type ConstraintSpec, constraintOf, isMatchoid, kindOf, type Matroid } from "../index.ts";
import type { Constraints } from "../intersection/constraints.ts";
import { sizeLimitOf, withoutSizeLimits } from "./read.ts";

/** The quotas and budgets as the job gives them, so that the result can report their use. */
export interface QuotasAndBudgets {
  quotas: Quota[];
  budgets: Budget[];
}

/** The result still has every budget, and no row is included or excluded yet. `contract` does that. */
export function buildConstraints(
  specs: readonly ConstraintSpec[],
  allData: readonly ConstraintData[],
  rowCount: number,
  modules: readonly ModuleFile[],
): { constraints: Constraints; written: QuotasAndBudgets } {
  const limit = sizeLimitOf(specs, rowCount);
  const compiled = withoutSizeLimits(specs).flatMap((spec, i, all) => {
    const isRepeat = all.slice(0, i).some((earlier) => isDeepStrictEqual(earlier, spec));
    return isRepeat ? [] : compile(spec, allData[i], { rowCount, limit, modules });
  });
  const matroids = compiled.flatMap(({ matroid }) => matroid ?? []);
  const quotas = compiled.flatMap(({ quota }) => quota ?? []);
  const budgets = compiled.flatMap(({ budget }) => budget ?? []);
  const list = [
    ...nest(
      compiled.flatMap(({ layers = [] }) => layers),
      rowCount,
      limit,
    ),
    ...matroids.filter((matroid) => !isMatchoid(matroid)),
    ...matroids.filter(isMatchoid),
  ];
  const constraints: Constraints = {
    kind: "rules",
    rowCount,
    limit: limit === Infinity ? null : limit,
    list,
    p: matroidsPerRow(list, rowCount, limit),
    maxPicks: Math.min(
      rowCount,
      limit,
      ...list.map((matroid) => kindOf(matroid).maxPicks(matroid, rowCount)),
    ),
    included: new Uint32Array(0),
    excluded: new Uint32Array(0),
    budgets,
  };
  return { constraints, written: { quotas, budgets } };
}

function compile(
  spec: ConstraintSpec,
  data: ConstraintData,
  job: Pick<CompileInput, "rowCount" | "limit" | "modules">,
): Compiled<Matroid> {
  const { rows } = data;
  const applies = new Uint8Array(job.rowCount);
  for (const row of rows) applies[row] = 1;
  const byRow = (values: Uint32Array): Uint32Array => {
    const all = new Uint32Array(job.rowCount).fill(NONE);
    for (let i = 0; i < rows.length; i++) all[rows[i]] = values[i];
    return all;
  };
  return constraintOf(spec).compile(spec, { ...data, ...job, applies, byRow });
}

/**
 * Computes p, the most matroids that restrict one row. Matroids on disjoint rows count as one, and the size limit adds
 * none. docs/proofs.md says why.
 */
function matroidsPerRow(list: readonly Matroid[], rowCount: number, limit: number): number {
  const kinds = list.map(kindOf);
  const most = (restrictsEveryRow: readonly boolean[]): number => {
    let p = 1;
    for (let row = 0; row < rowCount; row++) {
      let count = 0;
      for (let i = 0; i < list.length; i++)
        count += restrictsEveryRow[i] ? 1 : kinds[i].matroidsAt(list[i], row);
      p = Math.max(p, count);
    }
    return p;
  };
  if (most(list.map(() => false)) === 1) return 1;
  // Under a size limit, the places that a tree holds for its minimums are closed to every other row.
  return most(list.map((matroid) => matroid.type === "quotas" && hasMinimums(matroid) && limit < Infinity));
}
