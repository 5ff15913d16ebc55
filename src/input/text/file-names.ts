/** What a file's name says about it. */

export const withoutPacking = (name: string): string => name.replace(/\.(gz|gzip|zst|zstd|zip)$/i, "");

/** Whether a name has the ending of a table. `.txt` is not one, because notes often have it. */
export const hasTableEnding = (name: string): boolean =>
  /\.(csv|tsv|psv|json|jsonl|ndjson|geojson|parquet|parq|pq|arrow|arrows|feather|ipc|xlsx|xlsm)$/i.test(
    withoutPacking(name),
  );

/** A name that starts with "." or "_" is hidden from Spark and Hive, as `_SUCCESS` is, unless it is a partition's. */
export const isHidden = (name: string): boolean => /^(\.|~\$|_[^=]*$)|\$folder\$$|^blockpick-out$/.test(name);

/** Documents, checksums, and the files that Hugging Face keeps beside its shards. */
const NO_TABLE =
  /^(readme|licen[sc]e)(\.\w+)?$|\.(md|crc|lock)$|^(dataset_(infos?|dict)|state)\.json$|^cache-\w+\.arrow$/i;

/** Whether a file in a folder or an archive only goes with the tables there. `path` is relative, and has slashes. */
export function isBesideTables(path: string): boolean {
  const names = path.split("/");
  return names.some(isHidden) || NO_TABLE.test(names[names.length - 1]);
}
