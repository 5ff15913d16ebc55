/** The report on one run. */

import { greedyOf } from "../algorithms/index.ts";
import { isBound, isSearch } from "../driver/cost/ledger.ts";
import type { Point } from "../driver/finish/details.ts";
import type { Fit, RunData } from "../driver/finish/result.ts";
import { formatDollars, formatNumber, formatSeconds } from "../shared/wording.ts";
import { describeGraph } from "../similarity/graph.ts";
import { costSection } from "./cost-section.ts";
import { figure, section } from "./figure.ts";
import { html, type Markup } from "./html.ts";
import { picksSection } from "./picks-section.ts";
import { barsOf, lambdaByRound, roundsOf, thinned, valueByPicks, valueByRound } from "./series.ts";
import {
  certifiedPercent,
  describeBound,
  describeBudgets,
  describeGuarantee,
  describeMethod,
  describeParts,
  describeSearch,
  describeSelection,
  describeWithin,
  describeWorkers,
  isMostlyConstant,
  percentOf,
} from "./summary.ts";

export function runReport(run: RunData, name: string): Markup {
  return html`<article>
${headline(run, name)}
${section("Rounds", [...progressFigures(run), ...blockFigures(run), boundFigure(run)])}
${searchSection(run)}
${picksSection(run)}
${costSection(run)}
</article>`;
}

function headline({ result, details }: RunData, name: string): Markup {
  const { algorithm, cost, selected, fit, spread } = result;
  const started = `${new Date(details.startedAt).toISOString().slice(0, 16).replace("T", " ")} UTC`;
  const hasEpsilon = !result.spread && result.effort !== "quick";
  const settings = `${describeMethod(result)}${hasEpsilon ? `, ε = ${algorithm.epsilon}` : ""}, seed ${algorithm.seed}`;
  const percent = certifiedPercent(result);
  const facts = [
    ["Similarities", result.graph && !result.spread && describeGraph(result.graph)],

    ["Parts", describeParts(result)],
    ["Spent", describeBudgets(result)],
    ["Local search", describeSearch(result)],
  ].map(([name, fact]) => (fact ? ` ${name}: ${fact}.` : ""));
  const tiles = [
    ...(spread
      ? [
          [
            "Radius",
            formatNumber(spread.radius),
            `No row is farther from a pick${spread.unit ? `, in ${spread.unit}` : ""}`,
          ],
        ]
      : []),
    ...(fit?.within ? [["Covered", percentOf(fit.within.share), describeWithin(fit)]] : []),
    ...(fit ? fitTiles(fit) : []),
    ...(isMostlyConstant(result)
      ? []
      : [
          [
            spread ? "Least gap" : "Value",
            formatNumber(result.value),
            `Guarantee: ${describeGuarantee(result)}`,
          ],
        ]),
    ...(percent === null
      ? []
      : [
          [
            "Of the best possible",
            result.optimal ? "100%" : `≥ ${percent}`,
            result.optimal ? "The selection is optimal" : `The value is ${describeBound(result)}`,
          ],
        ]),
    ["Rounds", formatNumber(result.rounds), againstGreedy(result.rounds, selected.length)],
    ["Time", formatSeconds(result.time), `On ${describeWorkers(result)}`],
    [
      "Cost",
      formatDollars(cost.dollars),
      cost.estimated ? "An estimate: counts times prices" : "No AWS service was used",
    ],
  ];
  const notes = [...(result.partial ? [result.stop.message] : []), ...result.warnings];
  return html`<header><p class="quiet">blockpick · ${details.job.objective.type} · ${settings} · ${started}</p>
<h1>${name}</h1><p>${describeSelection(result)}${facts.join("")}</p>${notes.map((note) => html`<p class="warning">${note}</p>`)}</header>
<dl class="tiles">${tiles.map(([term, value, note]) => html`<div><dt>${term}</dt><dd class="figure">${value}</dd><dd class="quiet">${note}</dd></div>`)}</dl>`;
}

function fitTiles({ measure, unit, mean, worst, rows, random, leastMean }: Fit): string[][] {
  const how = `To the nearest pick${unit ? `, in ${unit}` : ""}${rows ? ", on a sample" : ""}`;
  const others = `Random picks: ${formatNumber(random.mean)}, and at worst ${formatNumber(random.worst)}`;
  return [
    [`Mean ${measure}`, formatNumber(mean), `${how}. The worst is ${formatNumber(worst)}. ${others}`],
    ...(leastMean
      ? [["Best possible", `≥ ${formatNumber(leastMean)}`, "No allowed selection has a lower mean distance"]]
      : []),
  ];
}

function againstGreedy(rounds: number, picks: number): string {
  const times =
    picks > rounds && rounds > 0
      ? `, ${formatNumber(Number((picks / rounds).toPrecision(2)))} times as many`
      : "";
  return `Greedy takes one a pick: ${formatNumber(picks)}${times}`;
}

function progressFigures(run: RunData): Markup[] {
  const { name } = run.details;
  if (run.result.rounds === 0) return [figure("Value by round", "The run took no rounds.")];
  if (run.result.spread)
    return [
      figure("Least gap by picks", "The least distance between two of the first picks.", {
        type: "line",
        x: "picks",
        y: "distance",
        series: [{ name, points: thinned(valueByPicks(run).slice(1)) }],
      }),
    ];
  const replaced = run.lines.some((line) => line.replaced)
    ? " It starts where they replaced an earlier set."
    : "";
  const several = roundsOf(run).some((line) => line.run)
    ? " Each run of greedy starts again, with gains of its own."
    : "";
  const byRound = (): Markup =>
    figure("Value by round", `The objective's value for the picks so far.${replaced}`, {
      type: "line",
      y: "value",
      series: [{ name, points: valueByRound(run) }],
    });
  return [
    run.result.exchanged === undefined ? byRound() : prefixFigure(run),
    figure("Threshold λ by round", `No allowed row gains more than λ. The scale is logarithmic.${several}`, {
      type: "line",
      y: "λ",
      log: true,
      series: [{ name, points: lambdaByRound(run) }],
    }),
  ];
}

/** After exchanges, the picks of a round are not the first of the final ones, so the chart goes by picks. */
function prefixFigure(run: RunData): Markup {
  const { fit, value } = run.result;
  const { name } = run.details;
  const values = thinned(valueByPicks(run));
  const chart = (title: string, y: string, points: Point[]): Markup =>
    figure(title, `The ${y} for the first picks alone.`, {
      type: "line",
      x: "picks",
      y,
      series: [{ name, points }],
    });
  if (fit?.constant === undefined) return chart("Value by picks", "value", values);
  const { constant, mean } = fit;
  const weight = value / (constant - mean);
  return chart(
    "Mean distance by picks",
    "mean distance",
    values.map(([picks, worth]) => [picks, Math.max(0, constant - worth / weight)]),
  );
}

function searchSection({ result, lines }: RunData): Markup | false {
  let moves = 0;
  const points = lines.filter(isSearch).map((line): Point => {
    moves += line.moves;
    return [moves, line.gain];
  });
  const note = `${describeSearch(result)}. These steps follow the rounds, and are not among them.`;
  const series = [{ name: "", points: thinned([[0, 0], ...points] as Point[]) }];
  return (
    points.length > 0 &&
    section("Local search", figure("Gain by moves", note, { type: "line", x: "moves", y: "gain", series }))
  );
}

function boundFigure({ result, lines }: RunData): Markup | false {
  const bounds = lines.filter(isBound).map(({ upperBound }, i): Point => [i + 1, upperBound]);
  return (
    bounds.length > 1 &&
    figure(
      "Upper bound by dual step",
      "The best possible value lies between the two lines. These rounds are not among the selection's.",
      {
        type: "line",
        x: "round of the bound",
        y: "value",
        series: [
          { name: "upper bound", points: thinned(bounds) },
          { name: "selection", points: [1, bounds.length].map((step): Point => [step, result.value]) },
        ],
      },
    )
  );
}

function blockFigures(run: RunData): Markup[] {
  const blocks = roundsOf(run).filter(({ sampled }) => sampled > 0);
  if (blocks.length === 0) return [];
  const sampling = blocks.some(({ delta }) => delta !== undefined);
  const shares = blocks.map(({ delta, kept, sampled }, i): [number, number] => [
    i + 1,
    delta ?? kept / sampled,
  ]);
  return [
    figure(
      "Sampled and kept by block",
      "The rows tried together in each block, and those that became picks.",
      {
        type: "bars",
        x: "block",
        y: "rows",
        layers: [
          { name: "kept", colour: "main" },
          { name: "sampled, not kept", colour: "faint" },
        ],
        bars: barsOf(blocks.map(({ kept, sampled }) => [kept, sampled - kept])),
      },
    ),
    figure(
      sampling ? "Sample rate δ by block" : "Share kept by block",
      sampling
        ? "The probability that each candidate was sampled. The scale is logarithmic."
        : `${run.result.spread ? "spread" : greedyOf(run.result.algorithm)} tries every candidate, so δ is always 1. This is the share that it kept.`,
      {
        type: "line",
        x: "block",
        y: sampling ? "δ" : "share",
        log: sampling,
        series: [{ name: "", points: thinned(shares) }],
      },
    ),
  ];
}
