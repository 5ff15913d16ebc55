/** details.json: what the report needs beyond the result and the log. docs/results.md describes each field. */
import { indexes } from "../shared/arrays.ts";
import { groupSizes } from "../shared/constraints/partition.ts";
import type { Labels } from "../shared/constraints/read-rules.ts";
import type { Rules } from "../shared/constraints/rules.ts";
import type { Job } from "../shared/job.ts";
import { draws } from "../shared/random.ts";
import type { Table } from "../shared/table.ts";
import type { Prices } from "./prices.ts";

/** Enough unpicked rows to show the shape of the data behind the picks. */
const BACKDROP_ROWS = 3000;

export interface QuotaUse {
  by: string;
  max: number;
  groupCount: number;
  /** Those with a pick, the most used first. */
  groups: { name: string; picks: number; rows: number }[];
}

export type Point = [x: number, y: number];

export interface Scatter {
  x: string;
  y: string;
  /** Whether x is longitude and y latitude. */
  geo: boolean;
  /** In pick order. */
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

export function quotaUse({ partitions }: Rules, labels: readonly Labels[], picks: Uint32Array): QuotaUse[] {
  return partitions.map((partition, i) => {
    const { max, groupCount, groupOf } = partition;
    const sizes = groupSizes(partition);
    const used = new Map<number, number>();
    for (const row of picks) used.set(groupOf[row], (used.get(groupOf[row]) ?? 0) + 1);
    const groups = [...used].map(([group, count]) => ({
      name: labels[i].names[group],
      picks: count,
      rows: sizes[group],
    }));
    return {
      by: labels[i].by,
      max,
      groupCount,
      groups: groups.sort((a, b) => b.picks - a.picks || b.rows - a.rows),
    };
  });
}

function axesOf({ objective }: Job): Pick<Scatter, "x" | "y" | "geo"> | null {
  if (!("features" in objective) || objective.features.length !== 2) return null;
  const geo = objective.similarity === "geo";
  const [x, y] = geo ? objective.features.toReversed() : objective.features;
  return { x, y, geo };
}

/** Unpicked rows from all through the table, if the job has a scatter plot. */
export function backdropRows(job: Job, rowCount: number, picks: Uint32Array): number[] {
  if (!axesOf(job)) return [];
  const count = Math.min(rowCount, BACKDROP_ROWS);
  const draw = draws(0, 0);
  const rows = new Set(indexes(count).map((i) => (count === rowCount ? i : Math.floor(draw(i) * rowCount))));
  for (const row of picks) rows.delete(row);
  return [...rows];
}

type Cells = readonly (readonly string[])[];

export function scatterOf(job: Job, head: Table, picks: Cells, others: Cells): Scatter | null {
  const axes = axesOf(job);
  if (!axes) return null;
  const [x, y] = [head.indexOf(axes.x), head.indexOf(axes.y)];
  const points = (rows: Cells): Point[] => rows.map((cells) => [Number(cells[x]), Number(cells[y])]);
  return { ...axes, picks: points(picks), others: points(others) };
}
