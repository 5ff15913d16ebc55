/** Keeps a job's prepared objective by the content of its data, for later jobs that differ in their rules or algorithm. */
import type { InputFile } from "../../input/input-file.ts";
import { isOwn } from "../../shared/job/objectives.ts";
import type { Job } from "../../shared/job.ts";
import { objectiveFor, type Shard } from "../../shared/objectives/index.ts";
import type { Size } from "../../shared/objectives/objective.ts";
import { checksumOf } from "../../shared/storage/scratch.ts";
import type { Ref } from "../../shared/storage/store.ts";
import { PROTOCOL_VERSION } from "../../shared/worker-protocol.ts";

/** It is part of every key, so an entry of another version is never opened, only made again. */
const VERSION = 1;
const PATH_KEYS = ["vectors", "matrix", "edges", "weights"];

export interface Entry {
  /** When the oldest of the shards was stored, in milliseconds since 1970. */
  since: number;
  rowCount: number;
  size: Size;
  /** What reading and preparing the objective warned of, and the names that the input files had then. */
  warnings: string[];
  names: string[];
  shards: Ref<Shard>[];
}

/** A run never needs it. So `find` gives null for an entry that is missing, old or damaged. */
export interface Cache {
  find(key: string): Promise<Entry | null>;
  keep(key: string, entry: Entry): Promise<void>;
}

/** Everything that the shards depend on. Null for the user's own objective, which has none. */
export function cacheKey(
  { objective, input, shards }: Job,
  inputs: readonly InputFile[],
  denseBytes: number,
): string | null {
  if (isOwn(objective)) return null;
  const usesCells = objectiveFor(objective).usesCells?.(objective) ?? true;
  const contentOf = (path: unknown): string | undefined =>
    inputs.find((file) => file.path === path)?.checksum;
  const parts = [
    [VERSION, PROTOCOL_VERSION, shards, "neighbors" in objective || denseBytes],
    Object.entries(objective).map(([key, value]) => [
      key,
      PATH_KEYS.includes(key) ? contentOf(value) : value,
    ]),
    usesCells && [inputs[0].checksum, input?.id],
  ];
  return checksumOf(Buffer.from(JSON.stringify(parts)));
}

/** Its warnings, for files that may since have been copied or renamed. */
export function warningsOf({ warnings, names }: Entry, inputs: readonly InputFile[]): string[] {
  return warnings.map((warning) => {
    const file = names.findIndex((name) => warning.startsWith(name));
    return file < 0
      ? warning
      : (inputs.at(file - names.length) ?? inputs[0]).name + warning.slice(names[file].length);
  });
}
