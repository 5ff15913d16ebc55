import type { Ending } from "../../algorithms/algorithm.ts";
import { constraintOf } from "../../constraints/index.ts";
import { type Constraints, withoutBudgets } from "../../constraints/intersection/constraints.ts";
import { allowedRows } from "../../constraints/intersection/layers.ts";
import type { Job } from "../../job/schema.ts";
import { definitionOf, singlesOf } from "../../objectives/index.ts";
import { shownAs } from "../../shared/storage/location.ts";
import { counted, formatNumber, listed, quote } from "../../shared/wording.ts";

/** A cap limits a run's rounds or cost, whereas a constraint limits its selection. */
export type Cap = "max-rounds" | "max-cost";

export interface Stop {
  reason: "limit" | "all-rows" | "quotas" | "rules" | "budget" | Ending["reason"] | Cap;
  message: string;
}

/** Why the selection has the size that it has. `picks` are those beyond the included rows. */
export function explainStop(
  picks: Uint32Array,
  ending: Ending,
  constraints: Constraints,
  job: Job,
  searchOnly = false,
): Stop {
  const { included, excluded, budgets, rowCount } = constraints;
  if (picks.length === constraints.limit) {
    return {
      reason: "limit",
      message: `The size limit of ${formatNumber(included.length + constraints.limit)} is reached.`,
    };
  }
  if (picks.length + included.length + excluded.length === rowCount)
    return {
      reason: "all-rows",
      message: `Every row of the input is selected${excluded.length > 0 ? " or excluded" : ""}.`,
    };
  const allowed = allowedRows(constraints, picks).length;
  const specs = job.constraints;
  const asked =
    constraints.limit === null
      ? ""
      : `That is fewer than the ${formatNumber(included.length + constraints.limit)} that you asked for. `;
  const columnsOf = (...families: string[]): string => {
    const columns = specs.flatMap((spec) =>
      families.includes(constraintOf(spec).family) ? constraintOf(spec).columns(spec) : [],
    );
    return columns.length > 0 ? ` on ${listed([...new Set(columns)].map(quote))}` : "";
  };
  if (allowed === 0) {
    if (budgets.length > 0 && allowedRows(withoutBudgets(constraints), picks).length > 0)
      return {
        reason: "budget",
        message: `${asked}The budget${columnsOf("budget")} that is left pays for no other row.`,
      };
    return specs.every((spec) => constraintOf(spec).family !== "matroid")
      ? {
          reason: "quotas",
          message: `${asked}Every other row is in a group whose quota${columnsOf("quota")} is full.`,
        }
      : {
          reason: "rules",
          message: `${asked}Any other row would break a constraint${columnsOf("quota", "matroid")}.`,
        };
  }

  const isDry = ending.reason === "no-gain";
  const repeats = isDry && !searchOnly ? whatRepeats(job, allowed) : undefined;
  const advice =
    isDry && asked
      ? ` To pick more anyway, use --fill${repeats?.hasFeatures ? ", or add columns with --features" : ""}.`
      : "";
  const cause =
    repeats?.sentence ??
    `The constraints allow ${counted(allowed, "more row")}, but ${causeOf(ending, searchOnly)}${isDry ? inColumns(job) : ""}.`;
  return { reason: ending.reason, message: asked + cause + advice };
}

function inColumns({ objective }: Job): string {
  const columns = singlesOf(objective).flatMap((spec) => definitionOf(spec).columns(spec));
  return columns.length > 0 ? `, which comes from ${listed([...new Set(columns)].map(quote))}` : "";
}

/** Says in the user's columns why no row gains, for the objectives where that has one plain cause. */
function whatRepeats(
  { objective }: Job,
  allowed: number,
): { sentence: string; hasFeatures?: boolean } | undefined {
  const others = allowed === 1 ? "The other allowed row" : `The other ${counted(allowed, "allowed row")}`;
  if (objective.type === "coverage" && !objective.weights)
    return { sentence: `${others} would add no item of ${quote(objective.items)} that the picks lack.` };
  if (objective.type !== "facility-location" && objective.type !== "spread") return undefined;
  const { features, vectors, ...keys } = objective;
  const isPlain = ["matrix", "weight", "represent", "radius", "query", "owned", "avoid"].every(
    (key) => !(key in keys),
  );
  if (!isPlain) return undefined;
  const where = features ? listed(features.map(quote)) : shownAs(vectors as string);
  return { sentence: `${others} would only repeat a pick in ${where}.`, hasFeatures: Boolean(features) };
}

export function capStop(reason: Cap): Stop {
  return { reason, message: `The selection is partial: the run stopped at --${reason}.` };
}

function causeOf(ending: Ending, searchOnly: boolean): string {
  if (ending.reason === "no-gain")
    return `${searchOnly ? "the search found none that" : "none"} adds anything to the value`;
  if (ending.reason === "min-distance") return "each is nearer to a pick than minDistance";
  if (ending.reason === "out-of-rounds") return "effort quick has used all its rounds";
  if (ending.reason === "rounded")
    return "the selection is drawn from a fractional one, and is not topped up";
  if (ending.reason === "exchanged") return "picks made way for minimums, and the selection is not topped up";
  const pruned = `sampled and then pruned ${counted(ending.pruned, "row")}, which it still counts as taken`;
  if (ending.reason === "pruned") return `block-greedy ${pruned}`;
  const floor = `block-greedy stops once gains fall below λ₀ = ${formatNumber(ending.floor)}`;
  return ending.pruned > 0 ? `${floor}. It also ${pruned}` : floor;
}
