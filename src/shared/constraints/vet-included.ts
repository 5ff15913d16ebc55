/** Finds the included rows that the rules do not allow. */
import type { ConstraintSpec } from "../job/constraints.ts";
import type { ModuleFile } from "../modules/protocol.ts";
import { counted } from "../wording.ts";
import { buildRules, describeScope } from "./build-rules.ts";
import { type Reading, rulesAmong } from "./read-rules.ts";
import { keepFeasible, type Rules } from "./rules.ts";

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
