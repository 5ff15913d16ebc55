/** Keeps a job's prepared objective by the content of its data, for later jobs that differ in their rules or algorithm. */
import type { InputFile } from "../../input/input-file.ts";
import type { Job } from "../../job/schema.ts";
import type { Size } from "../../objectives/base/preparation.ts";
import { objectiveFor } from "../../objectives/index.ts";
import { isOwn, PATH_KEYS, singlesOf } from "../../objectives/traits.ts";
import type { Shard } from "../../oracles/open-shard.ts";
import { checksumOf } from "../../shared/storage/scratch.ts";
import type { Ref } from "../../shared/storage/store.ts";
import { PROTOCOL_VERSION } from "../../shared/tasks/protocol.ts";

/** It is part of every key, so an entry of another version is never opened, only made again. */
const VERSION = 1;
/** They say how the shards' offers make a value, or what to report, and change no shard. */
const LATER_KEYS = ["saturation", "lambda", "ridge", "concave", "cap", "representatives"];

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
  const singles = singlesOf(objective);
  // Which rows are dropped depends on the rules too.
  if (singles.some(isOwn) || inputs[0].options?.emptyCells === "drop") return null;
  const usesCells = objectiveFor(objective).usesCells?.(objective) ?? true;
  const contentOf = (file?: InputFile): unknown => file && [file.checksum, file.options];
  const byContent = (key: string, value: unknown): unknown =>
    (PATH_KEYS.includes(key) && contentOf(inputs.find((file) => file.path === value))) || value;
  const parts = [
    [
      VERSION,
      PROTOCOL_VERSION,
      shards,
      objective.type,
      singles.every((single) => "neighbors" in single) || denseBytes,
    ],
    singles.map((single) =>
      Object.fromEntries(Object.entries(single).filter(([key]) => !LATER_KEYS.includes(key))),
    ),
    usesCells && [contentOf(inputs[0]), input?.id],
  ];
  return checksumOf(Buffer.from(JSON.stringify(parts, byContent)));
}

/** Its warnings, for the table and the objective's files, which may since have been copied or renamed. */
export function warningsOf({ warnings, names }: Entry, inputs: readonly InputFile[]): string[] {
  return warnings.map((warning) => {
    const file = names.findIndex((name) => warning.startsWith(name));
    return file < 0
      ? warning
      : (inputs.at(file - names.length) ?? inputs[0]).name + warning.slice(names[file].length);
  });
}
