/** The part of a report that sets the picks beside the whole table, for each quota and each main column. */

import type { QuotaUse } from "../driver/finish/details.ts";
import type { ColumnComparison, Overview } from "../driver/finish/overview/overview.ts";
import type { Result, RunData } from "../driver/finish/result.ts";
import { abridged, counted, formatNumber } from "../shared/wording.ts";
import { DAY_MS } from "../table/dates.ts";
import { figure, section } from "./figure.ts";
import { html, type Markup, table } from "./html.ts";
import { thinned } from "./series.ts";

const MAX_GROUPS_DRAWN = 250;
const MAX_GROUPS_LISTED = 1000;
/** A chart of more groups than this takes the whole width. */
const MAX_GROUPS_NARROW = 16;

export function sharesSection({ result, details: { quotas, overview } }: RunData): Markup | false {
  const columns = overview?.compared.columns ?? [];
  if (quotas.length + columns.length === 0) return false;
  const note = [
    result.weights &&
      "The picks are chosen to be near the rows, so their shares need not match the table's. Weighting them as selection.csv says brings the shares closer.",
    overview && columns.length > 0 && sampleNote(result, overview, quotas.length > 0),
  ].filter(Boolean);
  return section(
    "The picks beside the whole table",
    [quotas.map((quota) => quotaFigure(quota, result)), columns.map(columnFigure)],
    { above: html`<p class="quiet">${note.join(" ")}</p>`, small: true },
  );
}

function sampleNote({ rows, selected }: Result, { compared }: Overview, hasQuotas: boolean): string | false {
  const samples = [
    compared.rows < rows && counted(compared.rows, "row"),
    compared.picks < selected.length && counted(compared.picks, "pick"),
  ].filter(Boolean);
  return (
    samples.length > 0 &&
    `${hasQuotas ? "The quotas count every row, and the other" : "These"} charts rest on a sample of ${samples.join(" and ")}.`
  );
}

function columnFigure(column: ColumnComparison): Markup {
  if ("categories" in column) {
    const { name, categories, categoryCount } = column;
    const note =
      categories.length < categoryCount
        ? `The ${categories.length} commonest values.`
        : "The share of each value.";
    return figure(name, note, { type: "groups", groups: categories });
  }
  const { name, bars, medians } = column;
  // A time of day, or a duration, is counted from 0.
  const isTime = column.isDate && bars.from >= 0 && bars.from + bars.step * bars.picks.length < 31 * DAY_MS;
  const [isDate, unit] = [column.isDate && !isTime, isTime ? DAY_MS / 24 : 1];
  const [picks, rows] = medians.map((value) =>
    isDate ? new Date(value).toISOString().split("T")[0] : formatNumber(value / unit),
  );
  return figure(name, `The median is ${picks} among the picks, and ${rows} in the table.`, {
    type: "histogram",
    x: isTime ? "hours" : "",
    y: "share",
    from: bars.from / unit,
    step: bars.step / unit,
    isDate,
    series: [
      { name: "picks", shares: bars.picks },
      { name: "table", shares: bars.others },
    ],
  });
}

function quotaFigure({ by, max, groupCount, groups, unpicked = [] }: QuotaUse, result: Result): Markup {
  const full = groups.filter((group) => group.picks === (max ?? group.max)).length;
  const bounds = (["min", "max"] as const).filter((key) => groups.some((group) => key in group));
  const counts = `${formatNumber(full)} full, ${formatNumber(groups.length - full)} partly used and ${formatNumber(groupCount - groups.length)} unused`;
  const empty: QuotaUse["groups"] = unpicked.map((group) => ({ ...group, picks: 0 }));
  const drawn = [...thinned(groups, MAX_GROUPS_DRAWN), ...empty].sort((a, b) => b.rows - a.rows);
  const listed = [...groups.slice(0, MAX_GROUPS_LISTED), ...empty].map((group) => [
    abridged(group.name),
    ...(["picks", "rows", ...bounds] as const).map((key) =>
      group[key] === undefined ? undefined : formatNumber(group[key]),
    ),
  ]);
  const title =
    groups.length > MAX_GROUPS_LISTED
      ? `The ${formatNumber(MAX_GROUPS_LISTED)} most used groups. details.json has the others`
      : "The counts";
  const bars = drawn.map(({ name, picks, rows }) => ({
    name: abridged(name),
    picks: picks / Math.max(1, result.selected.length),
    rows: rows / result.rows,
    note: `${formatNumber(picks)} of its ${counted(rows, "row")} picked`,
  }));
  return figure(
    `Quota by ${by}`,
    [
      max !== null && `At most ${formatNumber(max)} each. `,
      `Of ${counted(groupCount, "group")}: ${counts}.`,
      drawn.length < groupCount && ` ${formatNumber(drawn.length)} are drawn.`,
    ],
    bars.length > 0 ? { type: "groups", groups: bars } : undefined,
    {
      wide: bars.length > MAX_GROUPS_NARROW,
      below: html`<details><summary>${title}</summary>${table([by, "picks", "rows", ...bounds], listed)}</details>`,
    },
  );
}
