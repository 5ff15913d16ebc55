/** Finds the included rows that the rules do not allow. */

import type { ModuleFile } from "../../custom/protocol.ts";
import { counted } from "../../shared/wording.ts";
import { keepFeasible, type Rules } from "../intersection/constraints.ts";
import type { ConstraintSpec } from "../schema.ts";
import { buildRules, describeScope } from "./build.ts";
import { type Reading, rulesAmong } from "./read.ts";

export interface Breach {
  /** Those that do not fit beside the earlier ones. */
  rows: number[];
  /** Completes "they would break …". */
  rule: string;
}

function describeRule(spec: ConstraintSpec): string {
  if (spec.type === "cardinality") return `the limit of ${counted(spec.max, "pick")}`;
  if (spec.type === "budget") return `the budget of ${spec.max} on ${spec.cost}`;
  return spec.type === "partition" ? `the quota by ${[spec.by].flat().join("/")}` : `the ${spec.type} rule`;
}

export function breachBy(
  included: Uint32Array,
  all: Rules,
  specs: readonly ConstraintSpec[],
  readings: readonly Reading[],
  modules: readonly ModuleFile[],
): Breach | undefined {
  const refusedBy = (rules: Rules): number[] => {
    const kept = new Set(keepFeasible(rules, included));
    return [...included].filter((row) => !kept.has(row));
  };
  const refused = refusedBy(all);
  if (refused.length === 0) return undefined;
  for (const [place, spec] of specs.entries()) {
    const reading = readings[rulesAmong(specs).indexOf(spec)];
    const rows = refusedBy(buildRules([spec], [reading], all.rowCount, modules).rules);
    if (rows.length > 0)
      return { rows, rule: `constraints[${place}], ${describeRule(spec)}${describeScope(spec)}` };
  }
  return { rows: refused, rule: "a min, by taking places that other groups need" };
}
