/** Has the workers find what the picks leave uncovered. In a mixture, the first part that covers items is used. */

import { definitionOf } from "../../objectives/index.ts";
import { sum } from "../../shared/arrays.ts";
import { readInOrder } from "../../shared/storage/store.ts";
import {
  heavierFirst,
  LISTED_ITEMS,
  type MissedItem,
  type ShardCoverage,
  uncoveredTask,
} from "../../worker/uncovered.ts";
import type { BatchOracle } from "../rounds/batch-oracle.ts";
import { assignShards } from "../rounds/prepared-parts.ts";
import type { Result } from "./result.ts";

type UncoveredItem = MissedItem & { name: string };

export async function coverageOf(
  picks: Uint32Array,
  { parts, context: { runner, limits } }: BatchOracle,
): Promise<Pick<Result, "coverage"> & { uncovered?: UncoveredItem[] }> {
  const part = parts.find(({ objective }) => definitionOf(objective).uncovered);
  if (!part) return {};
  const stored = await runner.store.put(picks, { brief: true });
  const replies = await runner.each(
    uncoveredTask,
    assignShards([part], part.rowCount, limits).map((groups) => ({ picks: stored, groups })),
  );
  const shards: ShardCoverage[] = [];
  for await (const some of readInOrder(runner.store, replies)) shards.push(...some);
  const [items, uncovered, weight, missed] = (["items", "uncovered", "weight", "missed"] as const).map(
    (key) => sum(shards.map((shard) => shard[key])),
  );
  // A feature that is a list has several columns, and then the features do not name them.
  const features = ("features" in part.objective && part.objective.features) || [];
  const names = features.length * part.rowCount === part.size.entryCount ? features : [];
  return {
    coverage: { items, uncovered, weight, share: weight > 0 ? 1 - missed / weight : 1 },
    uncovered: shards
      .flatMap(({ heaviest }) => heaviest)
      .sort(heavierFirst)
      .slice(0, LISTED_ITEMS)
      .map(({ name, ...item }) => ({
        name: typeof name === "string" ? name : (names[name] ?? `column ${name}`),
        ...item,
      })),
  };
}
