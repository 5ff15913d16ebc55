/** The part of a report that shows what was picked. */

import type { QuotaUse, Scatter } from "../driver/finish/details.ts";
import type { Result, RunData } from "../driver/finish/result.ts";
import { counted, formatNumber } from "../shared/wording.ts";
import { figure, section } from "./figure.ts";
import { html, type Markup, table } from "./html.ts";
import { frameScatter, thinned } from "./series.ts";
import { describeFractional } from "./summary.ts";

const MAX_GROUPS_DRAWN = 250;
const MAX_GROUPS_LISTED = 1000;

export function picksSection({ result, details: { scatter, quotas } }: RunData): Markup | false {
  const figures = [
    ...(result.compared ? [comparedFigure(result.compared)] : []),
    ...(result.fractional ? [fractionalFigure(result, result.fractional.chances)] : []),
    ...(scatter ? [scatterFigure(scatter)] : []),
    ...quotas.map(quotaFigure),
  ];
  return figures.length > 0 && section("The picks", figures);
}

function comparedFigure(compared: NonNullable<Result["compared"]>): Markup {
  const rows = compared.map(({ name, picks, gain, chosen }) => [
    name + (chosen ? " (chosen)" : ""),
    formatNumber(picks),
    formatNumber(gain),
  ]);
  const note = "The run kept the best of these. One that was rounded was then topped up.";
  return figure("Sets compared", note, undefined, { below: table(["set", "picks", "gain"], rows) });
}

function fractionalFigure(result: Result, probabilities: readonly number[]): Markup {
  const counts = new Map<number, number>();
  for (const probability of probabilities.toSorted((a, b) => b - a))
    counts.set(probability, (counts.get(probability) ?? 0) + 1);
  const rows = [...counts].map((cells) => cells.map(formatNumber));
  return figure("Fractional solution", `Its value is ${describeFractional(result)}.`, undefined, {
    below: table(["probability", "rows"], rows),
  });
}

function scatterFigure(scatter: Scatter): Markup {
  const { chart, outside } = frameScatter(scatter);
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
  const full = groups.filter((group) => group.picks === (max ?? group.max)).length;
  const bounds = (["min", "max"] as const).filter((key) => groups.some((group) => key in group));
  const counts = `${formatNumber(full)} full, ${formatNumber(groups.length - full)} partly used and ${formatNumber(groupCount - groups.length)} unused`;
  const drawn = thinned(groups, MAX_GROUPS_DRAWN);
  const spread =
    drawn.length < groups.length
      ? ` The bars are ${drawn.length} groups, from the most used to the least.`
      : "";
  const listed = groups
    .slice(0, MAX_GROUPS_LISTED)
    .map((group) => [
      group.name,
      ...(["picks", "rows", ...bounds] as const).map((key) =>
        group[key] === undefined ? undefined : formatNumber(group[key]),
      ),
    ]);
  const title =
    listed.length < groups.length
      ? `The first ${formatNumber(listed.length)}; details.json has them all`
      : "Every group with a pick";
  return figure(
    `Quota by ${by}`,
    `${max === null ? "" : `At most ${formatNumber(max)} each. `}Of ${counted(groupCount, "group")}: ${counts}.${spread}`,
    groups.length > 0
      ? { type: "quota", groups: drawn.map((group) => ({ ...group, max: max ?? group.max })) }
      : undefined,
    {
      below: html`<details><summary>${title}</summary>${table([by, "picks", "rows", ...bounds], listed)}</details>`,
    },
  );
}
