/** The picture of the picks among the rows: a map, a scatter plot of two columns, or a projection. */

import type { Point } from "../driver/finish/overview/overview.ts";
import { MAX_DRAWN } from "../driver/finish/overview/plan.ts";
import type { RunData } from "../driver/finish/result.ts";
import { spreadRows } from "../shared/random.ts";
import { abridged, counted, formatNumber } from "../shared/wording.ts";
import type { Interval, Marker, ScatterChart } from "./chart-data.ts";
import { figure } from "./figure.ts";
import type { Markup } from "./html.ts";
import { worstRowsOf } from "./rows-section.ts";

/** The share of the points that the frame may leave out at each side. A projection is only a rough view, so it may lose more. */
const [TAIL, PROJECTION_TAIL] = [0.005, 0.025];

export function pictureFigure({ result, details: { scatter, overview } }: RunData): Markup | false {
  const { selected, weights } = result;
  const projection = overview?.projection;
  const others = scatter?.others ?? projection?.others;
  if (!others || selected.length === 0) return false;
  const listed =
    overview?.picks ??
    spreadRows(selected.length, MAX_DRAWN).map((place) => ({ rank: place + 1, cells: [], at: undefined }));
  const picks = listed.map(({ rank, cells, at }): Marker => {
    const share = weights ? `, stands for ${formatNumber(weights[rank - 1])}` : "";
    return {
      at: (scatter?.picks[rank - 1] ?? at) as Point,
      title: `${abridged(selected[rank - 1])} (pick ${formatNumber(rank)}${share})`,
      cells,
    };
  });
  const worst = worstRowsOf(result, overview).flatMap(({ id, at, cells }): Marker[] =>
    at ? [{ at, title: `${id} (served badly)`, cells }] : [],
  );
  const { frame, isInside } = frameFor(
    [...picks.map(({ at }) => at), ...others],
    projection ? PROJECTION_TAIL : TAIL,
  );
  const chart: ScatterChart = {
    type: "scatter",
    ...(scatter
      ? { x: scatter.x, y: scatter.y, kind: scatter.geo ? "map" : "columns" }
      : { x: "first principal component", y: "second principal component", kind: "projection" }),
    frame,
    columns: overview?.columns ?? [],
    picks: picks.filter(({ at }) => isInside(at)),
    worst: worst.filter(({ at }) => isInside(at)),
    others: others.filter(isInside),
  };
  const outside = picks.length - chart.picks.length;
  const notes = [
    projection &&
      `A projection: the features are flattened to the two axes along which rows differ most. It keeps ${Math.round(100 * projection.kept)}% of their variation, so two dots that look near may not be. `,
    "Point at a pick to see its row.",
    picks.length < selected.length && ` ${formatNumber(picks.length)} of the picks are drawn.`,
    outside > 0 &&
      ` ${counted(outside, "far-off pick")} ${outside === 1 ? "lies" : "lie"} outside the frame.`,
  ];
  const title = scatter
    ? scatter.geo
      ? "The picks on a map"
      : "The picks among the rows"
    : "The picks among the rows, projected";
  return figure(title, notes, chart, { wide: true });
}

/** A few outliers would squeeze the other rows into a corner, so the frame may leave them out. */
function frameFor(
  points: readonly Point[],
  tail: number,
): {
  frame: ScatterChart["frame"];
  isInside(point: Point): boolean;
} {
  const along = (some: readonly Point[], axis: number): Float64Array =>
    Float64Array.from(some, (point) => point[axis]).sort();
  const bulk = [0, 1].map((axis) => bulkOf(along(points, axis), tail));
  const isInside = (point: Point): boolean =>
    bulk.every(([low, high], axis) => point[axis] >= low && point[axis] <= high);
  const frame = [0, 1].map((axis) =>
    padded(extentOf(along(points.filter(isInside), axis))),
  ) as ScatterChart["frame"];
  return {
    frame,
    isInside: (point) =>
      isInside(point) && frame.every(([low, high], axis) => point[axis] >= low && point[axis] <= high),
  };
}

const extentOf = (sorted: Float64Array, skipped = 0): Interval => [
  sorted[skipped],
  sorted[sorted.length - 1 - skipped],
];

/** The range of the values without the tails, if that is less than half the whole range. Otherwise the whole range. */
function bulkOf(sorted: Float64Array, tail: number): Interval {
  const [all, most] = [extentOf(sorted), extentOf(sorted, Math.floor(sorted.length * tail))];
  const width = most[1] - most[0];
  return padded(width > 0 && width < (all[1] - all[0]) / 2 ? most : all);
}

function padded([low, high]: Interval): Interval {
  const margin = (high - low) / 30 || 1;
  return [low - margin, high + margin];
}
