/** The first part of a report: is this a good selection? */

import type { Overview, Point } from "../driver/finish/overview/overview.ts";
import type { Fit, Result, RunData } from "../driver/finish/result.ts";
import { counted, formatNumber } from "../shared/wording.ts";
import type { LineChart } from "./chart-data.ts";
import { figure, section, type Tile, tiles } from "./figure.ts";
import { html, type Markup, table } from "./html.ts";
import { pictureFigure } from "./picture.ts";
import { uncoveredFigure } from "./rows-section.ts";
import { thinned, valueByPicks } from "./series.ts";
import { certifiedPercent, describeBound, describeBudgets, describeParts } from "./summary.ts";
import { describeItems, fitName, inUnit, percentOf, randomCoverage, verdictOf } from "./verdict.ts";

export function qualitySection(run: RunData): Markup {
  const { result } = run;
  const verdict = verdictOf(result);
  const facts = [
    ["The value's parts", describeParts(result)],
    ["Spent", describeBudgets(result)],
  ].map(([name, fact]) => fact && html`<p>${name}: ${fact}.</p>`);
  return section(
    "Is this a good selection?",
    [pictureFigure(run), nearnessFigure(run), curveFigure(run), uncoveredFigure(run)],
    {
      above: html`${verdict && html`<p class="verdict">${verdict}</p>`}${facts}${tiles(qualityTiles(result))}`,
    },
  );
}

const forRandom = (figure: string): string => `Random picks: ${figure}`;

function fitTiles(
  { measure, mean, worst, rows, random, within, unit }: Fit,
  isSpread: boolean,
): (Tile | false | undefined)[] {
  const shown = (value: number): string => inUnit(value, { unit: unit === "km" ? unit : undefined });
  const how = `${unit && unit !== "km" ? `, in ${unit}` : ""}${rows ? `, on a sample of ${counted(rows, "row")}` : ""}`;
  const better = measure === "distance" ? "Lower" : "Higher";
  return [
    within && [
      `Within ${inUnit(within.radius, { unit })} of a pick`,
      percentOf(within.share),
      forRandom(percentOf(within.randomShare)),
    ],
    [`Mean ${measure}`, shown(mean), `From a row to its nearest pick${how}. ${better} is better`],
    ["With random picks", shown(random.mean), "As many picks, drawn under the same constraints"],
    !isSpread && [
      "Worst row",
      shown(worst),
      forRandom(shown(random.worst) + (random.rows ? ", on a sample" : "")),
    ],
  ];
}

function qualityTiles(result: Result): (Tile | false | undefined)[] {
  const { fit, spread, coverage, randomValue, value, optimal } = result;
  const [percent, randomShare] = [certifiedPercent(result), randomCoverage(result)];
  const showsValue = !spread && randomShare === undefined && (!fit || randomValue !== undefined);
  const least = fit?.leastMean || spread?.leastRadius;
  const bound = describeBound(result)?.replace(/^./, (letter) => letter.toUpperCase());
  return [
    showsValue && [
      "Value",
      formatNumber(value),
      randomValue === undefined
        ? "What the picks are worth by the job's objective"
        : forRandom(formatNumber(randomValue)),
    ],
    coverage && [
      "Covered",
      percentOf(coverage.share),
      `The share ${describeItems(coverage)}${randomShare === undefined ? "" : `. ${forRandom(percentOf(randomShare))}`}`,
    ],
    coverage && [
      "Items left uncovered",
      formatNumber(coverage.uncovered),
      `Of ${counted(coverage.items, "item")}`,
    ],
    spread && [
      "Farthest row",
      inUnit(spread.radius, spread),
      fit ? forRandom(inUnit(fit.random.worst, spread)) : "From its nearest pick",
    ],
    spread && ["Least gap", inUnit(spread.leastGap, spread), "The distance between the two nearest picks"],
    ...(fit ? fitTiles(fit, Boolean(spread)) : []),
    Boolean(least) && !optimal && ["Best possible", `≥ ${formatNumber(least as number)}`, bound],
    (percent !== null || optimal) && ["Of the best possible", optimal ? "100%" : `≥ ${percent}`, bound],
  ];
}

function nearnessFigure({ result, details: { overview } }: RunData): Markup | false {
  if (!overview?.nearness) return false;
  const { bars, quantiles } = overview.nearness;
  const measure = result.fit?.measure ?? "distance";
  const series = [
    { name: "these picks", shares: bars.picks },
    { name: "random picks", shares: bars.others },
  ].filter(({ shares }) => shares.length > 0);
  const rows = quantiles.map(({ share, picks, random }) => [
    `${100 * share}% of rows`,
    ...[picks, random ?? []].flat().map((value) => formatNumber(Number(value.toPrecision(3)))),
  ]);
  return figure(
    `Each row's ${measure} to its nearest pick`,
    `Further ${measure === "distance" ? "left" : "right"} is better. The bar at each end also holds any rows beyond it.`,
    {
      type: "histogram",
      x: fitName(result),
      y: "share of the rows",
      from: bars.from,
      step: bars.step,
      series,
    },
    {
      below: table(
        [measure === "distance" ? "are within" : "have at least", ...series.map(({ name }) => name)],
        rows,
      ),
    },
  );
}

const ONLY_THE_FIRST =
  "The line is for the first picks of this selection. A run for fewer picks may do a little better.";

function curveChart(y: string, points: Point[], more: Partial<LineChart> = {}): LineChart {
  return { type: "line", x: "number of picks", y, smooth: true, series: [{ name: "", points }], ...more };
}

/** Says how few of the picks do as well as all the random ones. */
function matchNote(points: readonly Point[], isAsGood: (value: number) => boolean, picks: number): string {
  const [enough] = points.find(([, value]) => isAsGood(value)) ?? [picks];
  return enough < picks
    ? ` The first ${formatNumber(enough)} do as well as ${formatNumber(picks)} random picks.`
    : "";
}

function fitCurve(result: Result, fit: Fit, { points, rows }: NonNullable<Overview["curve"]>): Markup {
  const random = fit.within?.randomShare ?? fit.random.mean;
  const isLowerBetter = fit.measure === "distance" && !fit.within;
  const picks = result.selected.length;
  const sample =
    rows < (fit.rows ?? result.rows) && fit.random.rows ? ` It is measured on ${counted(rows, "row")}.` : "";
  const match = matchNote(points, (value) => (isLowerBetter ? value <= random : value >= random), picks);
  const y = fit.within ? `within ${inUnit(fit.within.radius, fit)} of a pick` : `mean ${fitName(result)}`;
  // The fit of the very first picks is so poor that it would flatten the rest of the line.
  const drawn =
    isLowerBetter && points.length >= 50 ? points.filter(([count]) => count >= picks / 25) : points;
  return figure(
    "How many picks are enough?",
    `${ONLY_THE_FIRST}${match}${sample}`,
    curveChart(y, drawn, {
      zoomed: !isLowerBetter && !fit.within,
      shares: Boolean(fit.within),
      level: { name: `${formatNumber(picks)} random picks`, y: random },
    }),
  );
}

function curveFigure(run: RunData): Markup | false {
  const { result, details } = run;
  const { fit, spread, coverage, randomValue, selected } = result;
  const curve = details.overview?.curve;
  if (selected.length < 2) return false;
  if (fit && curve && randomValue === undefined) return fitCurve(result, fit, curve);
  const values = valueByPicks(run);
  if (spread)
    return figure(
      "How many picks are enough?",
      "The least distance between two of the first picks. Without quotas, it is also how far the farthest row is from the picks before.",
      curveChart(fitName(result), thinned(values.slice(Math.ceil(values.length / 50)))),
    );
  const unit = coverage && randomCoverage(result) !== undefined ? coverage.weight : undefined;
  const match =
    randomValue === undefined ? "" : matchNote(values, (value) => value >= randomValue, selected.length);
  const points = thinned(values).map(([picks, value]): Point => [picks, value / (unit ?? 1)]);
  return figure(
    "How many picks are enough?",
    `${ONLY_THE_FIRST}${match}`,
    curveChart(unit ? "covered" : "value", points, {
      shares: unit !== undefined,
      ...(randomValue !== undefined && {
        level: { name: `${formatNumber(selected.length)} random picks`, y: randomValue / (unit ?? 1) },
      }),
    }),
  );
}
