/** Finds the files that a folder, a glob or a list of paths stands for, in a fixed order. */
import { sep } from "node:path";
import pLimit from "p-limit";
import picomatch from "picomatch/posix.js";
import { InputError } from "../../shared/errors.ts";
import type { ChecksumKind } from "../../shared/storage/checksum.ts";
import type { Files } from "../../shared/storage/files.ts";
import { absolute, inFolder, isS3 } from "../../shared/storage/location.ts";
import type { Entry } from "../../shared/storage/storage.ts";
import { counted, listed, quote } from "../../shared/wording.ts";
import type { Part } from "../formats/format.ts";
import { hasTableEnding, isBesideTables, isHidden } from "../text/file-names.ts";
import { MAX_FILES } from "../text/limits.ts";

const FILES_AT_ONCE = 32;
/** These keep a log of which files are current. Reading all their files would bring back deleted rows. */
const TABLE_LOGS = /(^|\/)(_delta_log|\.hoodie)(\/|$)|\.metadata\.json$/;
const NULL_PARTITIONS = ["__HIVE_DEFAULT_PARTITION__", "NULL"];
const SPLITS = /(?:^|[/_.-])(train|test|validation)(?=[/_.-])/;

const withSlashes = (path: string): string => (sep === "/" ? path : path.replaceAll(sep, "/"));

/** Splits a path into the folder before its first wildcard, and the pattern that follows. */
export function splitGlob(path: string): { folder: string; pattern?: string } {
  const names = withSlashes(path).split("/");
  const first = names.findIndex((name) => /[*?]|\[.+\]|\{.*,.*\}/.test(name));
  if (first < 0) return { folder: path };
  return {
    folder: names.slice(0, first).join("/") || (first > 0 ? "/" : "."),
    pattern: names.slice(first).join("/"),
  };
}

/** A folder that a pattern matches stands for all that is in it. */
const matcherFor = (pattern = "**"): ((name: string) => boolean) =>
  picomatch([pattern, `${pattern.replace(/\/$/, "")}/**`], { noextglob: true, nonegate: true });

/** The columns that Hive's folders give a file, as in `year=2024/part-0.parquet`. */
function partitionOf(name: string): Part["partition"] {
  const unescaped = (text: string): string =>
    text.replace(/(%[0-9a-f]{2})+/gi, (codes) => Buffer.from(codes.replaceAll("%", ""), "hex").toString());
  const pairs = name
    .split("/")
    .slice(0, -1)
    .flatMap((folder): NonNullable<Part["partition"]> => {
      const [, column, value] = /^([^=]+)=(.*)$/.exec(folder) ?? [];
      return column ? [[unescaped(column), NULL_PARTITIONS.includes(value) ? null : unescaped(value)]] : [];
    });
  return pairs.length > 0 ? pairs : undefined;
}

type Found = Entry & { location: string };

/** The tables in a folder or under a glob, sorted by their paths. Null if there is no such folder. */
async function tablesAt(path: string, files: Files, warnings: string[]): Promise<Found[] | null> {
  const [storage, glob] = [files.at(path), splitGlob(path)];
  let isLogged = false;
  const list = (folder: string, pattern = "**"): Promise<Entry[] | null> => {
    const steps = pattern.split("/");
    const leads = steps.map((_, i) => matcherFor(steps.slice(0, i + 1).join("/")));
    return storage.entries(folder, (name) => {
      const names = name.split("/");
      isLogged ||= TABLE_LOGS.test(name) && !glob.pattern;
      return (
        !isHidden(names[names.length - 1]) &&
        (pattern.includes("{") || leads[Math.min(names.length, steps.length) - 1](name))
      );
    });
  };
  // A folder's own name may have brackets in it.
  const own = glob.pattern && isS3(path) ? null : await list(path);
  const { folder, pattern } = own ? { folder: path, pattern: undefined } : glob;
  const entries = own ?? (pattern ? await list(folder, pattern) : null);
  if (!entries) return null;
  if (!pattern && (isLogged || entries.some(({ name }) => TABLE_LOGS.test(name))))
    throw new InputError(
      `${path}: this is a Delta Lake, Hudi or Iceberg table, whose files may hold deleted rows. Export it as Parquet.`,
    );

  const matches = matcherFor(pattern);
  const all = entries.filter(({ name }) => !name.endsWith("/") && matches(name) && !isBesideTables(name));
  const tables = all.filter(({ name }) => hasTableEnding(name));
  const others = tables.length > 0 ? all.filter(({ name }) => !hasTableEnding(name)) : [];
  if (others.length > 0)
    warnings.push(
      `${path}: ${counted(others.length, "file")} left out, for a name that is not a table's: ${listed(others.map(({ name }) => quote(name)).sort())}.`,
    );
  const chosen = (tables.length > 0 ? tables : all).sort((a, b) =>
    Buffer.compare(Buffer.from(a.name), Buffer.from(b.name)),
  );
  if (chosen.length === 0)
    throw new InputError(
      `${path}: ${pattern ? "no file matches this pattern" : "there is no table in this folder"}`,
    );
  const splits = new Set(chosen.flatMap(({ name }) => SPLITS.exec(name)?.[1] ?? []));
  if (splits.size > 1)
    warnings.push(
      `${path}: the splits ${[...splits].join(" and ")} are read as one table. To read only one, use a pattern such as "**/train*".`,
    );
  return chosen.map((entry) => ({ ...entry, location: absolute(inFolder(folder, entry.name)) }));
}

/** The folder that all these paths are in, with its last slash. It stops above a partition's folder. */
function commonFolder(paths: readonly string[]): string {
  const folders = paths[0].split("/").slice(0, -1);
  const startOf = (count: number): string =>
    folders
      .slice(0, count)
      .map((name) => `${name}/`)
      .join("");
  const end = folders.findIndex(
    (name, i) => name.includes("=") || paths.some((path) => !path.startsWith(startOf(i + 1))),
  );
  return startOf(end < 0 ? folders.length : end);
}

/** Null if `paths` is one path that is neither a folder nor a pattern. Empty files are left out. */
export async function findParts(
  paths: readonly string[],
  files: Files,
  kind: ChecksumKind,
): Promise<{ parts: Part[]; warnings: string[] } | null> {
  const warnings: string[] = [];
  const limit = pLimit(FILES_AT_ONCE);
  const lists = await Promise.all(paths.map((path) => limit(() => tablesAt(path, files, warnings))));
  if (paths.length === 1 && !lists[0]) return null;
  const common = paths.length > 1 ? commonFolder(paths.map(withSlashes)).length : Infinity;
  const found = paths.flatMap((path, i): Found[] => {
    const short = withSlashes(splitGlob(path).folder).slice(common);
    // A shell's `*` brings marker files along.
    if (!lists[i])
      return isBesideTables(withSlashes(path).split("/").at(-1) as string)
        ? []
        : [{ name: withSlashes(path).slice(common), location: absolute(path) }];
    return lists[i].map((entry) => ({
      ...entry,
      name: short ? `${short.replace(/\/$/, "")}/${entry.name}` : entry.name,
    }));
  });
  if (found.length > MAX_FILES)
    throw new InputError(`${paths[0]}: a table can be ${counted(MAX_FILES, "file")} at most`);
  const seen = new Set<string>();
  for (const { location } of found)
    if (seen.size === seen.add(location).size) throw new InputError(`${location}: this file is given twice`);

  const parts = await Promise.all(
    found.map(async ({ name, location, stat }): Promise<Part> => {
      const { isPiped, ...known } = stat ?? (await limit(() => files.at(location).stat(location, kind)));
      if (isPiped) throw new InputError(`${location}: a pipe must be the only input`);
      return { name, location, ...known, partition: partitionOf(name) };
    }),
  );
  if (parts.every(({ size }) => size === 0)) throw new InputError(`${paths[0]}: every file is empty`);
  return { parts: parts.filter(({ size }) => size > 0), warnings: warnings.sort() };
}

/** Whether a new file at `location` would become part of the table that `sources` stand for. All are absolute. */
export function wouldJoin(sources: readonly string[], location: string): boolean {
  return sources.map(splitGlob).some(({ folder, pattern }) => {
    const start = withSlashes(inFolder(folder, "x")).slice(0, -1);
    const name = withSlashes(location).slice(start.length);
    return (
      withSlashes(location).startsWith(start) &&
      matcherFor(pattern)(name) &&
      !isBesideTables(name) &&
      hasTableEnding(name)
    );
  });
}
