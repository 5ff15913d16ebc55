import { isNumpyPath } from "../../shared/storage/location.ts";
import { csv } from "./csv.ts";
import type { Format, FormatName, TableFile } from "./format.ts";
import { jsonLines } from "./json-lines.ts";
import { numberedRows } from "./numbered-rows.ts";

/** A file's format: the one that the job gives, or else the one that its name ends in. */
export function formatNameOf({ name: path, options }: Pick<TableFile, "name" | "options">): FormatName {
  if (options?.format) return options.format;
  if (/\.(parquet|parq|pq)$/i.test(path)) return "parquet";
  if (/\.(jsonl|ndjson|json)(\.gz)?$/i.test(path)) return "jsonl";
  return isNumpyPath(path) ? "numpy" : "csv";
}

/** Loads a format's reader. Parquet's codecs are slow to load, so they are loaded only for a Parquet file. */
export async function formatCalled(name: FormatName): Promise<Format> {
  if (name === "parquet") return (await import("./parquet.ts")).parquet;
  return { csv, jsonl: jsonLines, numpy: numberedRows }[name];
}
