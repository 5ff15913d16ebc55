/** The last part of a report: how the run went, and what it cost. */

import type { Result, RunData } from "../driver/finish/result.ts";
import { counted, formatDollars, formatNumber, formatSeconds } from "../shared/wording.ts";
import { describeGraph } from "../similarity/graph.ts";
import { costFigures } from "./cost-figures.ts";
import { figure, section, tiles } from "./figure.ts";
import { html, type Markup, table } from "./html.ts";
import { roundFigures } from "./round-figures.ts";
import {
  describeFractional,
  describeGuarantee,
  describeMethod,
  describeWorkers,
  isMostlyConstant,
} from "./summary.ts";

export function workSection(run: RunData): Markup {
  const { result } = run;
  const { algorithm, cost, selected, spread, oracleCalls, exchanged, graph, upperBound } = result;
  const hasEpsilon = !spread && result.effort !== "quick";
  const facts = [
    "The work is done in rounds. The tasks of one round run side by side, and the next round waits for their answers. Adaptivity is the number of rounds.",
    ` Method: ${describeMethod(result)}${hasEpsilon ? `, ε = ${algorithm.epsilon}` : ""}, seed ${algorithm.seed}.`,
    graph && !spread && ` Similarities: ${describeGraph(graph)}.`,
    Boolean(exchanged) && ` Exchanges replaced ${formatNumber(exchanged ?? 0)} of greedy's picks.`,
  ];
  const figures = tiles([
    ["Time", formatSeconds(result.time), `On ${describeWorkers(result)}`],
    [
      "Cost",
      formatDollars(cost.dollars),
      cost.estimated ? "An estimate: counts times prices" : "No AWS service was used",
    ],
    ["Rounds", formatNumber(result.rounds), againstGreedy(result.rounds, selected.length)],
    [
      "Queries",
      formatNumber(result.queries),
      `Each tries one row against one set${oracleCalls ? `. They took ${counted(oracleCalls, "call")} to the objective` : ""}`,
    ],
    [
      "Value",
      formatNumber(result.value),
      isMostlyConstant(result)
        ? "A constant less the total distance"
        : [
            upperBound !== null && `Upper bound: ${formatNumber(upperBound)}. `,
            `Guarantee: ${describeGuarantee(result)}`,
          ],
    ],
  ]);
  return section(
    "Cost and adaptivity",
    [roundFigures(run), comparedFigure(result), fractionalFigure(result), costFigures(run)],
    { above: html`<p class="quiet">${facts}</p>${figures}` },
  );
}

function againstGreedy(rounds: number, picks: number): string {
  const times =
    picks > rounds && rounds > 0
      ? `, ${formatNumber(Number((picks / rounds).toPrecision(2)))} times as many`
      : "";
  return `Greedy takes one for each pick: ${formatNumber(picks)}${times}`;
}

function comparedFigure({ compared }: Result): Markup | undefined {
  const rows = compared?.map(({ name, picks, gain, chosen }) => [
    name + (chosen ? " (chosen)" : ""),
    formatNumber(picks),
    formatNumber(gain),
  ]);
  const note = "The run kept the best of these. One that was rounded was then topped up.";
  return rows && figure("Sets compared", note, undefined, { below: table(["set", "picks", "gain"], rows) });
}

function fractionalFigure(result: Result): Markup | false {
  if (!result.fractional) return false;
  const counts = new Map<number, number>();
  for (const probability of result.fractional.chances.toSorted((a, b) => b - a))
    counts.set(probability, (counts.get(probability) ?? 0) + 1);
  const rows = [...counts].map((cells) => cells.map(formatNumber));
  return figure("Fractional solution", `Its value is ${describeFractional(result)}.`, undefined, {
    below: table(["probability", "rows"], rows),
  });
}
