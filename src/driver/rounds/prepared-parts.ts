/** The parts of a prepared objective, and how their shards are assigned to tasks. */

import type { Problem } from "../../job/problem.ts";
import type { Prepared } from "../../objectives/base/preparation.ts";
import {
  isCustom,
  type ObjectiveSpec,
  oracleSettingsOf,
  type PartSpec,
  partsOf,
  traitsOf,
} from "../../objectives/index.ts";
import type { Shard } from "../../oracles/base/aggregation.ts";
import { type Size, sizesIn } from "../../oracles/shards/size.ts";
import { sum } from "../../shared/arrays.ts";
import type { Ref } from "../../shared/storage/store.ts";
import { type Space, spaceOfShards } from "../../similarity/passes/space.ts";
import type { Group } from "../../worker/answer.ts";
import { entriesPerRowOf, fanOut, type Limits } from "../executors/fan-out.ts";

export interface PreparedPart extends PartSpec {
  size: Size;
  rowCount: number;
  refs: Prepared;
  /** Set if the run makes passes over the part's rows. */
  space?: Space;
}

export function preparedParts(
  objective: ObjectiveSpec,
  { size, rowCount }: Problem,
  { shards, spaces }: { shards: Prepared; spaces?: (Space | null)[] },
): PreparedPart[] {
  const left = [...shards];
  return partsOf(objective).map((part, i) => {
    const own = sizesIn(size)[i];
    const refs = left.splice(0, size.parts?.[i].shards ?? left.length);
    const space =
      spaces?.[i] ?? (own.passes && spaceOfShards(refs, own.passes.termCount, own.passes.constant));
    return { ...part, size: own, rowCount, refs, space };
  });
}

/** Whether the part's shards are not its objective, but only a way to find picks. */
export const isSearchOnly = ({ size }: PreparedPart): boolean => Boolean(size.graph?.searchOnly);

/** The parts, where those that passes measure keep only their shard of plain scores, if they have one. */
export function withoutPassed(
  parts: readonly PreparedPart[],
  isPassed: (part: PreparedPart) => boolean,
): PreparedPart[] {
  return parts.flatMap((part) => {
    if (!isPassed(part)) return part;
    const index = part.size.passes?.scoreShard;
    return index === undefined ? [] : { ...part, refs: part.refs.slice(index, index + 1 || undefined) };
  });
}

export const inShards = (parts: readonly PreparedPart[]): PreparedPart[] =>
  parts.filter(({ objective }) => !isCustom(objective));

/**
 * Splits the shards among the tasks of a round that reads `rowsRead` rows. The tasks, and the shards in each, keep the
 * shards' order.
 */
export function assignShards(
  parts: readonly PreparedPart[],
  rowsRead: number,
  limits: Limits,
  { relaxed = false } = {},
): Group<Shard>[][] {
  if (parts.length === 0) return [];
  const shards = parts.flatMap((part) => part.refs.map((ref) => ({ part, ref: ref as Ref<Shard> })));
  const entries = parts.map(({ objective, size, rowCount }) =>
    entriesPerRowOf(size, rowCount, !relaxed && traitsOf(objective).usesKernels),
  );
  const sharding = { shardSizes: shards.map(({ ref }) => ref.size), entriesPerRow: sum(entries) };
  return fanOut(rowsRead, sharding, limits).map((places) =>
    parts
      .map((part) => ({
        refs: places.flatMap((place) => (shards[place].part === part ? shards[place].ref : [])),
        objective: oracleSettingsOf(part.objective),
        weight: part.weight,
      }))
      .filter(({ refs }) => refs.length > 0),
  );
}
