/** What a person reads in the terminal, and the phrases that the report shares with it. */

import type { Guarantee } from "../algorithms/guarantees.ts";
import type { Cost } from "../driver/cost/cost.ts";
import type { Fit, Result } from "../driver/finish/result.ts";
import { counted, formatDollars, formatNumber, formatSeconds, quote } from "../shared/wording.ts";
import { inUnit, percentOf, verdictOf } from "./verdict.ts";

/** Formats a headline, and then one fact on each line. Facts that are false, empty or undefined are left out. */
export function factSheet(headline: string, facts: Record<string, string | false | undefined>): string {
  const lines = Object.entries(facts).flatMap(([name, fact]) =>
    fact ? fact.split("\n").map((line, i) => `  ${(i === 0 ? name : "").padEnd(10)} ${line}`) : [],
  );
  return [headline, ...lines, ""].join("\n");
}

/** `out` is the run's folder, unless that is only temporary. */
export function summary(result: Result, out?: string): string {
  const { cost, oracleCalls, bounding, fit } = result;
  const verdict = verdictOf(result);
  return factSheet(describeSelection(result) + (verdict ? `\n${verdict}` : ""), {
    "least gap": describeGap(result),
    uncovered: describeUncovered(result),
    fit: fit && describeFit(fit),
    random: fit && describeRandomFit(fit),
    value: !verdict && !result.spread && formatNumber(result.value),
    bound: describeBound(result),
    parts: describeParts(result),
    budget: describeBudgets(result),
    search: describeSearch(result),
    bounding:
      bounding &&
      bounding.rounds > 1 &&
      `${counted(bounding.rounds, "more round")} for the bound, in ${describeSpending(bounding)}`,
    calls: Boolean(oracleCalls) && `${formatNumber(oracleCalls ?? 0)} to your objective`,
    time: `${result.time.toFixed(2)} s for ${counted(result.rounds, "round")}, on ${describeWorkers(result)}`,
    cost: cost.estimated && describeCost(cost),
    memory:
      result.workerPeakMb !== undefined && `${formatNumber(result.workerPeakMb)} MB at most in a worker`,
    retries: result.retries > 0 && formatNumber(result.retries),
    written: out && `${out} (report.html, selection.csv, result.json)`,
  });
}

export function describeMethod({ algorithm, effort, spread }: Result): string {
  const method = spread ? "farthest points" : effort === "quick" ? "paced blocks" : algorithm.type;
  return effort ? `${method} at effort ${effort}` : method;
}

export function describeSelection({ selected, rows, stop }: Result): string {
  return `Selected ${formatNumber(selected.length)} of ${counted(rows, "row")}. ${stop.message}`;
}

const describeGap = ({ spread }: Result): string | undefined =>
  spread &&
  `${inUnit(spread.leastGap, spread)} between two picks${spread.approximate ? ", among the pairs that an approximate search found" : ""}`;

const describeUncovered = ({ coverage }: Result): string | undefined =>
  coverage && `${formatNumber(coverage.uncovered)} of ${counted(coverage.items, "item")}`;

const onSample = (rows?: number): string =>
  rows === undefined ? "" : `, on a sample of ${counted(rows, "row")}`;

const describeFit = (fit: Fit): string =>
  `mean ${fit.measure} to the nearest pick ${inUnit(fit.mean, fit)}, worst ${formatNumber(fit.worst)}${onSample(fit.rows)}`;

const describeRandomFit = (fit: Fit): string =>
  `mean ${inUnit(fit.random.mean, fit)}, worst ${formatNumber(fit.random.worst)}, for as many random picks${onSample(fit.random.rows)}`;

/** Whether the value is a large constant less the total distance. Any selection is then nearly 100% of the best. */
export const isMostlyConstant = ({ fit }: Result): boolean => fit?.constant !== undefined;

/** The selection's value as a percentage of the upper bound, or null if there is no bound or the percentage says nothing. */
export function certifiedPercent(result: Result): string | null {
  const { value, upperBound } = result;
  return upperBound === null || isMostlyConstant(result)
    ? null
    : percentOf(upperBound > 0 ? value / upperBound : 1);
}

export function describeBound(result: Result): string | undefined {
  const { upperBound, bounding, fit, spread, graph } = result;
  if (spread?.leastRadius)
    return `any selection of this size leaves a row at least ${inUnit(spread.leastRadius, spread)} from a pick`;
  if (upperBound === null) return undefined;
  const scope =
    graph?.neighbors && !graph.searchOnly
      ? `, counting each row's ${formatNumber(graph.neighbors)} nearest`
      : "";
  const condition = scope + (bounding?.assumes ? `, if ${bounding.assumes}` : "");
  if (result.optimal) return `the selection is optimal: no allowed one is worth more${condition}`;
  if (fit?.leastMean !== undefined)
    return fit.leastMean > 0
      ? `no allowed selection has a mean distance below ${inUnit(fit.leastMean, fit)}`
      : undefined;
  return `the value, ${formatNumber(result.value)}, is at least ${certifiedPercent(result)} of the best possible${condition}`;
}

const describeSpending = ({ time, dollars }: { time: number; dollars: number }): string =>
  formatSeconds(time) + (dollars > 0 ? ` and an estimated ${formatDollars(dollars)}` : "");

export function describeSearch({ search }: Result): string | undefined {
  if (!search) return undefined;
  const outcome =
    search.gain > 0 ? `added ${formatNumber(search.gain)} to the value` : "found no better selection";
  return `${counted(search.moves, "move")} of ${search.method} ${outcome}, in ${describeSpending(search)}`;
}

export const describeParts = ({ parts }: Result): string | undefined =>
  parts
    ?.map(({ type, weight, value }) => `${formatNumber(weight)} × ${formatNumber(value)} (${type})`)
    .join(" + ");

export const describeBudgets = ({ budgets }: Result): string | undefined =>
  budgets
    ?.map(({ cost, max, spent }) => `${formatNumber(spent)} of ${formatNumber(max)} in ${quote(cost)}`)
    .join("; ");

export function describeFractional({ fractional }: Result): string | undefined {
  if (!fractional) return undefined;
  const { value, exact, ids, guarantee } = fractional;
  const worth = `${exact ? "" : "an estimated "}${formatNumber(value)} over ${counted(ids.length, "row")}`;
  return guarantee ? `${worth}: ${describeGuarantee({ guarantee, partial: false })}` : worth;
}

export function describeWorkers({ executor, workers }: Pick<Result, "executor" | "workers">): string {
  const some = `${workers > 1 ? "up to " : ""}${counted(workers, executor === "local" ? "thread" : "Lambda worker")}`;
  return executor === "step-functions" ? `${some}, under Step Functions` : some;
}

export function describeGuarantee({
  guarantee,
  partial,
}: {
  guarantee: Guarantee | null;
  partial: boolean;
}): string {
  if (!guarantee) return partial ? "none holds for a partial selection" : "none is proven for these settings";
  const condition = guarantee.assumes ? `, if ${guarantee.assumes}` : "";
  return `at least ${percentOf(guarantee.ratio)} of the best possible value, ${guarantee.holds}${condition}`;
}

export function describeCost({
  dollars,
  lambdaRequests,
  s3Gets,
  s3Puts,
  transitions,
  lostCalls,
}: Cost): string {
  const counts = [counted(lambdaRequests, "Lambda request"), counted(s3Gets + s3Puts, "S3 request")];
  if (transitions > 0) counts.push(counted(transitions, "state transition"));
  const missing = lostCalls > 0 ? `, without part of ${counted(lostCalls, "lost call")}` : "";
  return `an estimated ${formatDollars(dollars)} (${counts.join(", ")})${missing}`;
}
