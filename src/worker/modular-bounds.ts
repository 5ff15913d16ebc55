/**
 * Modular upper bounds on a monotone objective. Such a bound is a constant and a weight for each row, where no set is
 * worth more than the constant plus its rows' weights. Each shard bounds its own part of f, and the bounds add up.
 */

import type { Aggregation, Shard } from "../oracles/base/aggregation.ts";
import { partialAnswer } from "../oracles/base/ask.ts";
import type { PartialAnswer, Query } from "../oracles/base/queries.ts";
import type { DenseShard } from "../oracles/shards/dense-shard.ts";
import type { EntryShard } from "../oracles/shards/row-view.ts";
import { allRows, sum } from "../shared/arrays.ts";
import type { Ref } from "../shared/storage/store.ts";
import { task } from "../shared/tasks/task.ts";
import { type Group, partsIn, visitParts, type Weighted } from "./answer.ts";
import type { Part } from "./part.ts";

export interface PartialBound {
  constant: number;
  weights: PartialAnswer;
}

export interface ShardBounds {
  /** The shard's part of the picks' value. */
  value: number;
  /** Whether its gains are added up in 32 bits or fewer, so that the bound needs a wider margin. */
  coarse: boolean;
  /** The picks' value, plus each row's gain beside the picks. It is tight if little is left to gain. */
  near: PartialBound;
  /** A bound that is tight if the picks overlap little. Absent if dual variables give a better one. */
  far?: PartialBound;
}

export const everyGain = (rowCount: number): Query[] => [
  { kind: "current", measure: "gain", rows: allRows(rowCount) },
];

/** Whether the part is a sum of best entries, for which any dual variables give a bound. */
export const hasDualVariables = (part: Part<Shard>): part is Part<EntryShard> =>
  part.aggregation?.bound === "dual";

export const modularBoundsTask = task(
  "modular-bounds",
  async (
    input: { picks: Ref<Uint32Array>; rowCount: number; groups: Group<Shard>[] },
    context,
  ): Promise<Ref<ShardBounds[]>> => {
    const [picks, parts] = await Promise.all([
      context.store.get(input.picks),
      partsIn(input.groups, context),
    ]);
    const queries = everyGain(input.rowCount);
    return context.store.send(visitParts(parts, context, (part) => boundsOf(part, picks, queries)));
  },
);

function boundsOf({ part, weight }: Weighted<Shard>, picks: Uint32Array, queries: Query[]): ShardBounds {
  const { data } = part;
  const { bound } = part.aggregation as Aggregation;
  const base = new Uint32Array(0);
  const gains = part.answer({ base: picks, queries }, weight);
  const along = part.answer({ base, queries: [{ kind: "ordered", measure: "gain", rows: picks }] }, weight);
  const value = sum([...along.values]);
  const near = { constant: value, weights: gains };
  const known = {
    value,
    near,
    coarse: data.kind === "dense" && (data as DenseShard).offers.BYTES_PER_ELEMENT < 8,
  };
  if (bound === "dual") return known;
  if (typeof bound === "object") {
    const { constant, weightOf } = bound.tangent(data, picks);
    const weights = partialAnswer({ measure: weightOf, push() {}, pop() {} }, queries, "gain", weight);
    return { ...known, far: { constant: weight * constant, weights } };
  }
  const singletons = { constant: 0, weights: part.answer({ base, queries }, weight) };
  return { ...known, near: bound === "modular" ? singletons : near, far: singletons };
}
