/** The report's charts of a run's rounds, of its local search and of its bound. */

import { greedyOf } from "../algorithms/index.ts";
import { isBound, isSearch } from "../driver/cost/ledger.ts";
import type { Point } from "../driver/finish/overview/overview.ts";
import type { RunData } from "../driver/finish/result.ts";
import { figure } from "./figure.ts";
import type { Content, Markup } from "./html.ts";
import { barsOf, lambdaByRound, roundsOf, thinned, valueByRound } from "./series.ts";
import { describeSearch } from "./summary.ts";

export const roundFigures = (run: RunData): Content => [
  progressFigures(run),
  blockFigures(run),
  boundFigure(run),
  searchFigure(run),
];

function progressFigures(run: RunData): Markup[] {
  const { name } = run.details;
  if (run.result.rounds === 0) return [figure("Value by round", "The run took no rounds.")];
  if (run.result.spread) return [];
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
    // After exchanges, the picks of a round are not the first of the final ones.
    ...(run.result.exchanged === undefined ? [byRound()] : []),
    figure("Threshold λ by round", `No allowed row gains more than λ. The scale is logarithmic.${several}`, {
      type: "line",
      y: "λ",
      log: true,
      series: [{ name, points: lambdaByRound(run) }],
    }),
  ];
}

function searchFigure({ result, lines }: RunData): Markup | false {
  let moves = 0;
  const points = lines.filter(isSearch).map((line): Point => {
    moves += line.moves;
    return [moves, line.gain];
  });
  const note = `${describeSearch(result)}. These steps follow the rounds, and are not among them.`;
  const series = [{ name: "", points: thinned([[0, 0], ...points] as Point[]) }];
  return points.length > 0 && figure("Local search", note, { type: "line", x: "moves", y: "gain", series });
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
