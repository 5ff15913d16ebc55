/** Finds the rows of `include` that the constraints do not allow. */

import type { ModuleFile } from "../../custom/protocol.ts";
import { describeScope } from "../../table/where.ts";
import type { ConstraintData } from "../base/constraint-data.ts";
import { type ConstraintSpec, constraintOf } from "../index.ts";
import { type Constraints, keepFeasible } from "../intersection/constraints.ts";
import { buildConstraints } from "./build.ts";
import { withoutSizeLimits } from "./read.ts";

export interface Violation {
  /** The included rows that do not fit beside the earlier ones. */
  rows: number[];
  /** Completes "they would break …". */
  constraint: string;
}

export function violationBy(
  included: Uint32Array,
  all: Constraints,
  specs: readonly ConstraintSpec[],
  allData: readonly ConstraintData[],
  modules: readonly ModuleFile[],
): Violation | undefined {
  const refusedBy = (constraints: Constraints): number[] => {
    const kept = new Set(keepFeasible(constraints, included));
    return [...included].filter((row) => !kept.has(row));
  };
  const refused = refusedBy(all);
  if (refused.length === 0) return undefined;
  for (const [place, spec] of specs.entries()) {
    const data = allData[withoutSizeLimits(specs).indexOf(spec)];
    const rows = refusedBy(buildConstraints([spec], [data], all.rowCount, modules).constraints);
    if (rows.length > 0)
      return {
        rows,
        constraint: `constraints[${place}], ${constraintOf(spec).describe(spec)}${describeScope(spec)}`,
      };
  }
  return { rows: refused, constraint: "a min, by taking places that other groups need" };
}
