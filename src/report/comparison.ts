/** The part of a report that compares several runs. */
import { isDeepStrictEqual } from "node:util";
import type { Point } from "../driver/finish/overview/overview.ts";
import type { Result, RunData } from "../driver/finish/result.ts";
import { formatDollars, formatNumber, formatSeconds } from "../shared/wording.ts";
import { figure, section } from "./figure.ts";
import { html, type Markup, table } from "./html.ts";
import { dollarsByRound, lambdaByRound, valueByRound } from "./series.ts";
import { certifiedPercent, describeMethod, isMostlyConstant } from "./summary.ts";

/** How many neighbours a run's value counts, or null for all pairs. The first release chose that by itself for a large job. */
const neighborsCounted = ({ graph }: Result): number | null =>
  graph && !graph.searchOnly ? graph.neighbors : null;

export function comparison(runs: readonly RunData[], names: readonly string[]): Markup {
  const [first] = runs;
  const firstPicks = new Set(first.result.selected);
  const rows = runs.map(({ result }, i) => [
    names[i],
    describeMethod(result),
    result.executor,
    formatNumber(result.selected.length) + (result.partial ? " (partial)" : ""),
    formatNumber(result.selected.filter((id) => firstPicks.has(id)).length),
    result.fit ? `${formatNumber(result.fit.mean)} (${result.fit.measure})` : "",
    formatNumber(result.value),
    first.result.value > 0 && !isMostlyConstant(first.result)
      ? `${((100 * result.value) / first.result.value).toFixed(2)}%`
      : "",
    certifiedPercent(result) ?? "",
    formatNumber(result.rounds),
    formatNumber(result.queries),
    formatSeconds(result.time),
    formatDollars(result.cost.dollars),
  ]);
  const header = [
    "run",
    "algorithm",
    "executor",
    "picks",
    "also in the first",
    "mean fit",
    "value",
    "of the first",
    "of the best possible, at least",
    "rounds",
    "queries",
    "time",
    "estimated cost",
  ];
  const alike = runs.every(
    ({ details, result }) =>
      result.rows === first.result.rows &&
      neighborsCounted(result) === neighborsCounted(first.result) &&
      isDeepStrictEqual(details.job.objective, first.details.job.objective),
  );
  const overlay = (title: string, y: string, pointsOf: (run: RunData) => Point[], log = false): Markup =>
    figure(title, "", {
      type: "line",
      y,
      log,
      series: runs.map((run, i) => ({ name: names[i], points: pointsOf(run) })),
    });

  return html`<article><header><p class="quiet">blockpick</p><h1>${runs.length} runs compared</h1>
${!alike && html`<p class="warning">These runs differ in their objective or their number of rows, so their values measure different things.</p>`}</header>
${section("Side by side", [
  figure("Results", "", undefined, { wide: true, below: table(header, rows) }),
  overlay("Value by round", "value", valueByRound),
  overlay("Threshold λ by round", "λ", lambdaByRound, true),
  runs.some(({ result }) => result.cost.estimated) &&
    overlay("Estimated cost so far", "dollars", dollarsByRound),
])}</article>`;
}
