/** details.json: what the report needs beyond the result and the log. docs/reference/results.md describes each field. */

import { totalCost } from "../../constraints/base/budgets.ts";
import { groupSizes, type Quota } from "../../constraints/base/nesting.ts";
import { headOf } from "../../input/formats/format.ts";
import type { Problem } from "../../job/problem.ts";
import type { Job } from "../../job/schema.ts";
import { singlesOf } from "../../objectives/index.ts";
import { sizesIn } from "../../oracles/shards/size.ts";
import { rowsWhere, selectFirst } from "../../shared/arrays.ts";
import type { TaskRunner } from "../../shared/tasks/task.ts";
import type { SimilaritySpec } from "../../similarity/keys.ts";
import { findSimilarity } from "../../similarity/metrics/index.ts";
import { NONE } from "../../table/where.ts";
import type { Prices } from "../cost/prices.ts";
import type { Overview, Point } from "./overview/overview.ts";

/** The most groups without a pick that a quota lists. */
const UNPICKED_GROUPS = 20;

export interface QuotaUse {
  by: string;
  /** The maximum that all the groups share, or null if they differ. */
  max: number | null;
  groupCount: number;
  /** The groups that have a pick, the most used first. A group has its own `max` only if the maximums differ. */
  groups: { name: string; picks: number; rows: number; min?: number; max?: number }[];
  /** The largest groups that have no pick. Release 98a22eb did not write them. */
  unpicked?: { name: string; rows: number }[];
}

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
  /** Release 98a22eb did not write it. */
  overview?: Overview;
}

/** How much of each quota and budget the picks use. */
export async function useOf(
  { written }: Problem,
  picks: Uint32Array,
  { store }: TaskRunner,
): Promise<{ quotas: QuotaUse[]; budgets: { cost: string; max: number; spent: number }[] }> {
  const { quotas, budgets } = await store.get(written);
  return {
    quotas: quotas.map((quota) => quotaUse(quota, picks)),
    budgets: budgets.map((budget) => ({
      cost: budget.name,
      max: budget.max / budget.scale,
      spent: totalCost(budget, picks) / budget.scale,
    })),
  };
}

function quotaUse({ by, names, groupOf, min, max }: Quota, picks: Uint32Array): QuotaUse {
  const sizes = groupSizes(groupOf, names.length);
  const picked = picks.map((row) => groupOf[row]);
  const used = groupSizes(picked, names.length);
  const usedGroups = new Set(picked);
  usedGroups.delete(NONE);
  const shared = max[0] < Infinity && max.every((most) => most === max[0]) ? max[0] : null;
  const groups = Array.from(usedGroups, (group) => ({
    name: names[group],
    picks: used[group],
    rows: sizes[group],
    ...(min[group] > 0 && { min: min[group] }),
    ...(shared === null && max[group] < Infinity && { max: max[group] }),
  }));
  const larger = (a: number, b: number): number => sizes[b] - sizes[a] || a - b;
  const unpicked = rowsWhere(names.length, (group) => used[group] === 0 && sizes[group] > 0);
  return {
    by,
    max: shared,
    groupCount: names.length,
    groups: groups.sort((a, b) => b.picks - a.picks || b.rows - a.rows),
    unpicked: Array.from(selectFirst(unpicked, UNPICKED_GROUPS, larger).sort(larger), (group) => ({
      name: names[group],
      rows: sizes[group],
    })),
  };
}

export function axesOf(
  { objective }: Job,
  { size, table }: Problem,
): Pick<Scatter, "x" | "y" | "geo"> | null {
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
