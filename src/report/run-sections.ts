/** The report on one run. */
import type { QuotaUse, Scatter } from "../driver/details.ts";
import type { RunData } from "../driver/result.ts";
import { counted, formatDollars, formatNumber, formatSeconds } from "../shared/wording.ts";
import { costSection } from "./cost-section.ts";
import { figure, section } from "./figure.ts";
import { html, type Markup, table } from "./html.ts";
import { barsOf, framed, lambdaByRound, roundsOf, thinned, valueByRound } from "./series.ts";
import { describeGuarantee, describeSelection, describeWorkers } from "./summary.ts";

const MOST_GROUPS_DRAWN = 250;
const MOST_GROUPS_LISTED = 1000;

export function runReport(run: RunData, name: string): Markup {
  const { scatter, quotas } = run.details;
  const picks = [scatter && scatterFigure(scatter), quotas.map(quotaFigure)]
    .filter((some) => some !== null)
    .flat();
  return html`<article>
${headline(run, name)}
${section("Rounds", [...progressFigures(run), ...blockFigures(run)])}
${picks.length > 0 && section("The picks", picks)}
${costSection(run)}
</article>`;
}

function headline({ result, details }: RunData, name: string): Markup {
  const { algorithm, cost, selected } = result;
  const started = `${new Date(details.startedAt).toISOString().slice(0, 16).replace("T", " ")} UTC`;
  const settings = `${algorithm.type}, ε = ${algorithm.epsilon}, seed ${algorithm.seed}`;
  const tiles = [
    ["Value", formatNumber(result.value), `Guarantee: ${describeGuarantee(result)}`],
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
<h1>${name}</h1><p>${describeSelection(result)}</p>${notes.map((note) => html`<p class="warning">${note}</p>`)}</header>
<dl class="tiles">${tiles.map(([term, value, note]) => html`<div><dt>${term}</dt><dd class="figure">${value}</dd><dd class="quiet">${note}</dd></div>`)}</dl>`;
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
  return [
    figure("Value by round", "The objective's value for the picks so far.", {
      type: "line",
      y: "value",
      series: [{ name, points: valueByRound(run) }],
    }),
    figure("Threshold λ by round", "No allowed row gains more than λ. The scale is logarithmic.", {
      type: "line",
      y: "λ",
      log: true,
      series: [{ name, points: lambdaByRound(run) }],
    }),
  ];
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
        ? "The chance that each candidate was sampled. The scale is logarithmic."
        : `${run.result.algorithm.type} tries every candidate, so δ is always 1. This is the share that it kept.`,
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

function scatterFigure(scatter: Scatter): Markup {
  const { chart, outside } = framed(scatter);
  const shown = chart.picks.length;
  const notes = [
    "Picks in blue, over a sample of the other rows.",
    shown + outside < scatter.picks.length && ` ${formatNumber(shown)} of the picks are drawn.`,
    outside > 0 &&
      ` ${counted(outside, "far-off pick")} ${outside === 1 ? "lies" : "lie"} outside the frame.`,
  ];
  return figure(scatter.geo ? "Map" : "Scatter", notes, chart);
}

function quotaFigure({ by, max, groupCount, groups }: QuotaUse): Markup {
  const full = groups.filter(({ picks }) => picks === max).length;
  const counts = `${formatNumber(full)} full, ${formatNumber(groups.length - full)} partly used and ${formatNumber(groupCount - groups.length)} unused`;
  const drawn = thinned(groups, MOST_GROUPS_DRAWN);
  const spread =
    drawn.length < groups.length
      ? ` The bars are ${drawn.length} groups, from the most used to the least.`
      : "";
  const listed = groups
    .slice(0, MOST_GROUPS_LISTED)
    .map(({ name, picks, rows }) => [name, formatNumber(picks), formatNumber(rows)]);
  const title =
    listed.length < groups.length
      ? `The first ${formatNumber(listed.length)}; details.json has them all`
      : "Every group with a pick";
  return figure(
    `Quota by ${by}`,
    `At most ${formatNumber(max)} each. Of ${counted(groupCount, "group")}: ${counts}.${spread}`,
    groups.length > 0 ? { type: "quota", max, groups: drawn } : undefined,
    { below: html`<details><summary>${title}</summary>${table([by, "picks", "rows"], listed)}</details>` },
  );
}
