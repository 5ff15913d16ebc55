/** Makes the overview from what the workers measured and fetched. */

import type { Job } from "../../../job/schema.ts";
import type { Figures } from "../../../objectives/facility-location/figures.ts";
import { jointHistogram } from "../../../objectives/facility-location/nearness.ts";
import { type Mass, massesOf } from "../../../shared/histogram.ts";
import type { Projection } from "../../../shared/principal-axes.ts";
import { NONE } from "../../../table/where.ts";
import { barsFor, quantileOf } from "./bars.ts";
import { compareColumn, kindOf } from "./columns.ts";
import { type Overview, type Point, rounded } from "./overview.ts";
import type { OverviewPlan } from "./plan.ts";

const NEARNESS_BARS = 60;
const JUST_BELOW_ONE = 1 - 1e-7;
/** The shares of the rows for which the report says how near they are. */
const SHARES = [0.5, 0.9, 0.99];

interface Found {
  /** The cells of the shown picks, of the sample and of the worst rows, in that order. */
  cells: string[][];
  worstIds: string[];
  /** It has the same rows. A job with two features has the worst rows' own points in its place. */
  projection?: Projection;
  worstPoints: Point[];
  hasPicture: boolean;
  /** Set if the result has a fit. */
  figures?: Figures;
  isDistance: boolean;
  uncovered?: Overview["uncovered"];
  /** The columns that have a quota's chart already. */
  quotaColumns: string[];
}

/** A pick's similarity to itself is usually 1. That belongs in the bar that ends at 1, and not in one beyond it. */
function upToOne(masses: Mass[]): Mass[] {
  const last = masses.at(-1);
  return last?.low === 1 ? masses.with(-1, { ...last, low: JUST_BELOW_ONE, high: JUST_BELOW_ONE }) : masses;
}

function nearnessOf({ nearness: [own, ...random] }: Figures, isDistance: boolean): Overview["nearness"] {
  const [picks, others] = [own.histogram, jointHistogram(random)]
    .map(massesOf)
    .map(isDistance ? (masses) => masses : upToOne);
  // Values are taken to lie evenly within a bin. So a quantile can be a little above 0, or beyond the worst value.
  const tidy = (value: number): number => rounded(value < 1e-300 ? 0 : value);
  const quantiles = SHARES.map((share) => {
    const below = isDistance ? share : 1 - share;
    const value = (isDistance ? Math.min : Math.max)(own.worst, quantileOf(picks, below));
    return {
      share,
      picks: tidy(value),
      ...(others.length > 0 && { random: tidy(quantileOf(others, below)) }),
    };
  });
  return { bars: barsFor(picks, others, NEARNESS_BARS), quantiles };
}

export function buildOverview(job: Job, plan: OverviewPlan, found: Found): Overview {
  const { head, shownPicks, sample, unpicked, worstRows } = plan;
  const { cells, projection, figures, uncovered } = found;
  const pointAt = (i: number): Point =>
    [0, 1].map((axis) => rounded(projection?.points[2 * i + axis] ?? 0)) as Point;
  const sampled = new Set(plan.sampledPicks);
  const ofPicks = cells.filter((_, i) => sampled.has(shownPicks[i]));
  const ofSample = cells.slice(shownPicks.length, shownPicks.length + sample.length);
  const ofWorst = cells.slice(shownPicks.length + sample.length);
  const hasQuota = head.columnsAmong(found.quotaColumns);
  const comparisons = plan.columns.flatMap((column, i) => {
    if (hasQuota.includes(column)) return [];
    const name = head.header[column];
    const both: [string[], string[]] = [ofPicks.map((row) => row[i]), ofSample.map((row) => row[i])];
    return compareColumn(name, both, kindOf(job, name), head.about.notation) ?? [];
  });
  return {
    columns: plan.columns.map((column) => head.header[column]),
    picks: shownPicks.flatMap((place, i) =>
      found.hasPicture || plan.leading.includes(place)
        ? { rank: place + 1, cells: cells[i], ...(projection && { at: pointAt(i) }) }
        : [],
    ),
    ...(projection && {
      projection: {
        kept: rounded(projection.kept),
        others: unpicked.map((i) => pointAt(shownPicks.length + i)),
      },
    }),
    compared: { picks: ofPicks.length, rows: ofSample.length, columns: comparisons },
    ...(figures && {
      nearness: nearnessOf(figures, found.isDistance),
      worst: plan.worst.map(({ row, place, shown }, i) => ({
        id: found.worstIds[i] ?? String(row),
        fit: shown,
        ...(place !== NONE && { rank: place + 1 }),
        ...(worstRows.length > 0 && {
          cells: ofWorst[i],
          at: projection ? pointAt(cells.length - ofWorst.length + i) : found.worstPoints[i],
        }),
      })),
    }),
    ...(figures?.curve && {
      curve: {
        ...figures.curve,
        points: figures.curve.points.map(([picks, fit]): Point => [picks, rounded(fit)]),
      },
    }),
    ...(uncovered && { uncovered }),
  };
}
