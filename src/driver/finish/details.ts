/** details.json: what the report needs beyond the result and the log. docs/results.md describes each field. */

import { groupSizes, type Quota } from "../../constraints/base/nesting.ts";
import { headOf } from "../../input/formats/format.ts";
import type { Problem } from "../../job/problem.ts";
import type { Job } from "../../job/schema.ts";
import { singlesOf } from "../../objectives/index.ts";
import { sizesIn } from "../../oracles/shards/size.ts";
import { indexes } from "../../shared/arrays.ts";
import { draws } from "../../shared/random.ts";
import type { SimilaritySpec } from "../../similarity/keys.ts";
import { findSimilarity } from "../../similarity/metrics/index.ts";
import { numberIn } from "../../table/cells.ts";
import type { Table } from "../../table/table.ts";
import { NONE } from "../../table/where.ts";
import type { Prices } from "../cost/prices.ts";

/** The number of unpicked rows to draw behind the picks, to show the shape of the data. */
const BACKDROP_ROWS = 3000;

export interface QuotaUse {
  by: string;
  /** The maximum that all the groups share, or null if they differ. */
  max: number | null;
  groupCount: number;
  /** The groups that have a pick, the most used first. A group has its own `max` only if the maximums differ. */
  groups: { name: string; picks: number; rows: number; min?: number; max?: number }[];
}

export type Point = [x: number, y: number];

export interface Scatter {
  x: string;
  y: string;
  /** Whether x is longitude and y latitude. */
  geo: boolean;
  /** The picks' coordinates, in pick order. */
  picks: Point[];
  others: Point[];
}

export interface Details {
  version: 1;
  name: string;
  startedAt: string;
  job: Job;
  prices: Prices;
  limit: number | null;
  quotas: QuotaUse[];
  scatter: Scatter | null;
}

export function quotaUse({ by, names, groupOf, min, max }: Quota, picks: Uint32Array): QuotaUse {
  const sizes = groupSizes(groupOf, names.length);
  const picked = picks.map((row) => groupOf[row]).filter((group) => group !== NONE);
  const used = groupSizes(picked, names.length);
  const shared = max[0] < Infinity && max.every((most) => most === max[0]) ? max[0] : null;
  const groups = Array.from(new Set(picked), (group) => ({
    name: names[group],
    picks: used[group],
    rows: sizes[group],
    ...(min[group] > 0 && { min: min[group] }),
    ...(shared === null && max[group] < Infinity && { max: max[group] }),
  }));
  return {
    by,
    max: shared,
    groupCount: names.length,
    groups: groups.sort((a, b) => b.picks - a.picks || b.rows - a.rows),
  };
}

function axesOf({ objective }: Job, { size, table }: Problem): Pick<Scatter, "x" | "y" | "geo"> | null {
  const [spec] = singlesOf(objective).filter(
    (single, i) => "similarity" in single && sizesIn(size)[i].dimensions === 2,
  );
  const { features, similarity, kinds } = (spec ?? {}) as SimilaritySpec;
  const plot = findSimilarity(similarity)?.plot;
  if (features?.length !== 2 || !plot || kinds || table.layout.keeps) return null;
  if (
    headOf(table.layout)
      .columnsAmong(features)
      .some((column) => table.layout.lists.includes(column))
  )
    return null;
  const geo = plot === "map";
  const [x, y] = geo ? features.toReversed() : features;
  return { x, y, geo };
}

/** Unpicked rows from all through the table, if the job has a scatter plot. */
export function backdropRows(job: Job, problem: Problem, picks: Uint32Array): number[] {
  if (!axesOf(job, problem)) return [];
  const { rowCount } = problem;
  const count = Math.min(rowCount, BACKDROP_ROWS);
  const draw = draws(0, 0);
  const rows = new Set(indexes(count).map((i) => (count === rowCount ? i : Math.floor(draw(i) * rowCount))));
  for (const row of picks) rows.delete(row);
  return [...rows];
}

type Cells = readonly (readonly string[])[];

export function scatterOf(
  job: Job,
  problem: Problem,
  head: Table,
  picks: Cells,
  others: Cells,
): Scatter | null {
  const axes = axesOf(job, problem);
  if (!axes) return null;
  const [x, y] = [head.indexOf(axes.x), head.indexOf(axes.y)];
  const { notation } = head.about;
  const points = (rows: Cells): Point[] =>
    rows.map((cells) => [numberIn(cells[x], notation), numberIn(cells[y], notation)]);
  return { ...axes, picks: points(picks), others: points(others) };
}
