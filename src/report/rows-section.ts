/** The tables of single rows and items: the picks that matter most, the rows that are served worst, and what is uncovered. */

import { leadingPicks, type Overview } from "../driver/finish/overview/overview.ts";
import type { Result, RunData } from "../driver/finish/result.ts";
import { sum } from "../shared/arrays.ts";
import { abridged, formatNumber } from "../shared/wording.ts";
import { figure, section } from "./figure.ts";
import { type Markup, table } from "./html.ts";
import { fitName } from "./verdict.ts";

const roughPercent = (share: number): string => `${formatNumber(Number((100 * share).toPrecision(3)))}%`;

export function rowsSection(run: RunData): Markup | false {
  return run.result.selected.length > 0 && section("Rows to look at", [leadingFigure(run), worstFigure(run)]);
}

/** The list has picks, or covered rows, only if it ran out of other rows. This leaves those out. */
export function worstRowsOf({ fit, selected }: Result, overview?: Overview): NonNullable<Overview["worst"]> {
  const worst = overview?.worst ?? [];
  const radius = fit?.within?.radius ?? -Infinity;
  const unpicked = new Set(worst.map(({ id }) => id));
  if (worst[0]?.cells) for (const id of selected) unpicked.delete(abridged(id));
  return worst.filter((row) => unpicked.has(row.id) && row.fit > radius);
}

function leadingFigure({ result, details: { overview } }: RunData): Markup {
  const { selected, weights, gains, spread } = result;
  const cells = new Map(overview?.picks.map((pick) => [pick.rank - 1, pick.cells]));
  const total = sum(weights ?? []) || 1;
  const figuresOf = (place: number): string[] =>
    weights
      ? [formatNumber(weights[place]), roughPercent(weights[place] / total)]
      : [formatNumber(gains[place])];
  const ours = ["id", "rank", ...(weights ? ["stands for", "share"] : [spread ? "distance" : "gain"])];
  const rows = leadingPicks(result).map((place) => [
    abridged(selected[place]),
    formatNumber(place + 1),
    ...figuresOf(place),
    ...(cells.get(place) ?? []),
  ]);
  return figure(
    weights ? "The picks that stand for the most rows" : "The picks that add the most",
    `${weights ? "A pick stands for the rows that are nearer to it than to any other pick. If rows have weights, it counts those." : "A pick's gain is what it adds to the picks before it."} selection.csv has all the picks.`,
    undefined,
    { wide: true, below: table([...ours, ...(overview?.columns ?? [])], rows, ours.length) },
  );
}

function worstFigure({ result, details: { overview } }: RunData): Markup | false {
  const { fit, selected } = result;

  const worst = worstRowsOf(result, overview);
  if (!overview || worst.length === 0) return false;
  const isInput = Boolean(worst[0].cells);

  const ours = [isInput ? "id" : "row, from 0", fitName(result), "nearest pick"];
  const rows = worst.map(({ id, fit, rank, cells = [] }) => [
    id,
    formatNumber(fit),
    rank ? abridged(selected[rank - 1]) : "none",
    ...cells,
  ]);
  const note = [
    fit?.within
      ? "The rows that lie farthest outside the radius."
      : "No pick is like these rows. They may be rare cases, or mistakes in the data.",
    !isInput && " They are rows of the table to represent.",
    Boolean(fit?.rows) && " They are the worst in a sample.",
  ];
  return figure(
    fit?.within ? "Rows that are left uncovered" : "The rows that are served worst",
    note,
    undefined,
    {
      wide: true,
      below: table([...ours, ...(isInput ? overview.columns : [])], rows, ours.length),
    },
  );
}

export function uncoveredFigure({ result: { coverage }, details: { overview } }: RunData): Markup | false {
  const items = overview?.uncovered;
  if (!coverage || !items) return false;
  if (items.length === 0)
    return (
      coverage.uncovered === 0 &&
      figure("What is left uncovered", "Nothing: the picks cover every item that any row lists.")
    );
  const hasWeights = coverage.weight !== coverage.items;
  const isPartial = items.some(({ missed, weight }) => missed < weight);
  const hasRows = items[0].rows !== undefined;
  const header = [
    "item",
    hasWeights && "weight",
    isPartial && "chance that it is missed",
    hasRows && "rows that list it",
  ];
  const rows = items.map(({ name, weight, missed, rows = 0 }) =>
    [name, formatNumber(weight), roughPercent(missed / weight), formatNumber(rows)].filter(
      (_, column) => header[column],
    ),
  );
  const order = isPartial
    ? "The items that are missed most"
    : hasWeights
      ? "The heaviest items that no pick covers"
      : "The commonest items that no pick covers";
  return figure("What is left uncovered", `${order}.`, undefined, {
    below: table(header.filter(Boolean), rows),
  });
}
