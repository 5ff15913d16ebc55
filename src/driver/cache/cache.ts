/**
 * The cache of prepared objectives, keyed by the content of their data. Jobs that differ only in constraints or
 * algorithm share an entry.
 */

import { isDeepStrictEqual } from "node:util";
import type { InputFile } from "../../input/input-file.ts";
import type { Job } from "../../job/schema.ts";
import { definitionOf, isCustom, type SingleSpec, singlesOf } from "../../objectives/index.ts";
import type { Shard } from "../../oracles/base/aggregation.ts";
import { type Size, sizesIn } from "../../oracles/shards/size.ts";
import { withPaths } from "../../schema/file-keys.ts";
import { checksumOf } from "../../shared/storage/checksum.ts";
import type { Ref } from "../../shared/storage/store.ts";

/**
 * Raise the last number whenever the shards that a job gives would change. It is part of every key, so older entries
 * are then made again.
 */
const VERSION = [1, 9];

export interface Entry {
  /** When the oldest of the shards was stored, in milliseconds since 1970. */
  since: number;
  rowCount: number;
  size: Size;
  /** The warnings from reading and preparing the objective. `names` has the names that the input files had then. */
  warnings: string[];
  names: string[];
  shards: Ref<Shard>[];
}

/** A run can always do without the cache, so `find` returns null for an entry that is missing, old or damaged. */
export interface Cache {
  find(key: string): Promise<Entry | null>;
  keep(key: string, entry: Entry): Promise<void>;
}

/** A checksum of everything that the shards depend on. Null if the job cannot be cached, as with a custom objective. */
export function cacheKey(
  { objective, input, shards }: Job,
  inputs: readonly InputFile[],
  { denseBytes, allPairs }: { denseBytes: number; allPairs: boolean },
): string | null {
  const singles = singlesOf(objective);
  // Dropped rows depend on the constraints' columns too, so such a job is not cached.
  if (singles.some(isCustom) || inputs[0].options?.emptyCells === "drop") return null;
  const contentOf = (file?: InputFile): unknown => file && [file.checksum, file.options];
  const keysOf = (single: SingleSpec): object => {
    const { files, keysOutsideCache } = definitionOf(single);
    const byContent = withPaths(
      single,
      files,
      (path) => contentOf(inputs.find((file) => file.path === path)) ?? path,
    );
    return Object.fromEntries(
      Object.entries(byContent).filter(([key]) => !keysOutsideCache.some((other) => other === key)),
    );
  };
  const parts = [
    [...VERSION, shards, objective.type, denseBytes, allPairs, inputs[0].options?.emptyCells],
    singles.map(keysOf),
    singles.some(usesCells) && [contentOf(inputs[0]), input?.id],
  ];
  return checksumOf(Buffer.from(JSON.stringify(parts)));
}

/** Whether two sizes of one objective keep the same similarities. Their passes may still differ, with the picks. */
export function hasSameShards(a: Size, b: Size): boolean {
  const kept = (size: Size): unknown =>
    sizesIn(size).map(({ graph, bytes }) => [graph?.kind, graph?.neighbors, bytes]);
  return isDeepStrictEqual(kept(a), kept(b));
}

/** An entry's size, which has what was learnt while building it, with the passes that this run takes. */
export function withPassesOf(now: Size, entry: Size): Size {
  if (now.passes?.picks !== undefined) return { ...entry, passes: now.passes };
  const parts = entry.parts?.map((part, i) => ({ ...part, size: withPassesOf(sizesIn(now)[i], part.size) }));
  return parts ? { ...entry, parts } : entry;
}

/** Whether an objective needs more of the input table than its number of rows. */
function usesCells(spec: SingleSpec): boolean {
  const { columns, needsIds, rowLists } = definitionOf(spec);
  return columns(spec).length > 0 || needsIds(spec) || rowLists(spec).length > 0;
}

/** An entry's warnings with today's file names, because the files may have been copied or renamed since. */
export function warningsOf({ warnings, names }: Entry, inputs: readonly InputFile[]): string[] {
  return warnings.map((warning) => {
    const file = names.findIndex((name) => warning.startsWith(name));
    return file < 0
      ? warning
      : (inputs.at(file - names.length) ?? inputs[0]).name + warning.slice(names[file].length);
  });
}
