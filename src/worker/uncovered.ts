/** Finds what the picks leave uncovered, for the objectives whose terms are items to cover. */

import type { Uncovered } from "../objectives/base/objective.ts";
import { definitionOf, type SingleSpec } from "../objectives/index.ts";
import type { Shard } from "../oracles/base/aggregation.ts";
import type { EntryShard } from "../oracles/shards/row-view.ts";
import { rowsWhere, selectFirst } from "../shared/arrays.ts";
import type { Ref } from "../shared/storage/store.ts";
import { task } from "../shared/tasks/task.ts";
import { abridged } from "../shared/wording.ts";
import { type Group, partsIn } from "./answer.ts";

export const LISTED_ITEMS = 20;

/** `missed` is the part of its weight that is not covered. `rows` counts the rows that list it, where that is known. */
export interface MissedItem {
  name: string | number;
  weight: number;
  missed: number;
  rows?: number;
}

/** Totals over one shard's items that have any weight. An item is uncovered if more than half of its weight is missed. */
export interface ShardCoverage {
  items: number;
  uncovered: number;
  weight: number;
  missed: number;
  heaviest: MissedItem[];
}

export const heavierFirst = (a: Omit<MissedItem, "name">, b: Omit<MissedItem, "name">): number =>
  b.missed - a.missed || (b.rows ?? 0) - (a.rows ?? 0);

function coverageOf(shard: EntryShard, { weights, missed, nameOf }: Uncovered): ShardCoverage {
  const listed = new Uint32Array(weights.length);
  if (shard.kind === "sparse") for (const term of shard.terms) listed[term]++;
  const total = (values: Float64Array): number => values.reduce((all, value) => all + value, 0);
  const count = (test: (term: number) => boolean): number => rowsWhere(weights.length, test).length;
  const compare = (a: number, b: number): number => missed[b] - missed[a] || listed[b] - listed[a] || a - b;
  const first = selectFirst(
    rowsWhere(weights.length, (term) => missed[term] > 0),
    LISTED_ITEMS,
    compare,
  );
  return {
    items: count((term) => weights[term] > 0),
    uncovered: count((term) => missed[term] > weights[term] / 2),
    weight: total(weights),
    missed: total(missed),
    heaviest: [...first.sort(compare)].flatMap((term) => {
      const name = nameOf(term);
      if (name === undefined) return [];
      return {
        name: typeof name === "string" ? abridged(name) : name,
        weight: weights[term],
        missed: missed[term],
        ...(shard.kind === "sparse" && { rows: listed[term] }),
      };
    }),
  };
}

/** The groups must all be of one objective. */
export const uncoveredTask = task(
  "find-uncovered",
  async (
    input: { picks: Ref<Uint32Array>; groups: Group<Shard>[] },
    context,
  ): Promise<Ref<ShardCoverage[]>> => {
    const [picks, parts] = await Promise.all([
      context.store.get(input.picks),
      partsIn(input.groups, context),
    ]);
    const settings = input.groups[0].objective as SingleSpec;
    const { uncovered } = definitionOf(settings);
    const shards = parts.map(({ part }) => part.data as EntryShard);
    return context.store.send(
      shards.map((shard) => coverageOf(shard, uncovered?.(shard, picks, settings) as Uncovered)),
    );
  },
);
