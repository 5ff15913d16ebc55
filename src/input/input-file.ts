/** The files that a job names: which version of each it read, and how workers get at the bytes. */

import pLimit from "p-limit";
import { sum } from "../shared/arrays.ts";
import { InputError, MissingError, RunError } from "../shared/errors.ts";
import { type ChecksumKind, checksumOf, kindOfChecksum } from "../shared/storage/checksum.ts";
import type { Files } from "../shared/storage/files.ts";
import { absolute, isS3, relativeTo, shownAs } from "../shared/storage/location.ts";
import { type FileBytes, rangeBytesFor, rangesOf } from "../shared/storage/ranged.ts";
import type { FileStat } from "../shared/storage/storage.ts";
import type { Ref, Store } from "../shared/storage/store.ts";
import { heldStore } from "../shared/tasks/inline.ts";
import { counted, listed, quote } from "../shared/wording.ts";
import { detect } from "./formats/detect.ts";
import type { Part, TableFile } from "./formats/format.ts";
import { findParts } from "./many/find-parts.ts";

const COPIES_AT_ONCE = 8;

export interface InputFile extends FileStat, Pick<TableFile, "options" | "sidePath" | "detected" | "parts"> {
  /** The path as the job gives it. Of a list, it is the first. */
  path: string;
  /** The name to use in messages. */
  name: string;
  location: string;
  /** For a table of several files: the folders, patterns and files that were given, and what to tell the user. */
  sources?: string[];
  warnings?: string[];
}

/** An input file that can be read in ranges. It has `copies` if workers cannot read the file itself. */
export type RangedFile = InputFile & FileBytes;

export const ranged = (input: InputFile): RangedFile => ({ ...input, rangeBytes: rangeBytesFor(input.size) });

/** The names count too, because they give the order and the partitions. */
const statOfParts = (parts: readonly Part[]): FileStat => ({
  size: sum(parts.map(({ size }) => size)),
  version: "",
  checksum: checksumOf(Buffer.from(JSON.stringify(parts.map(({ name, checksum }) => [name, checksum])))),
});

/**
 * Finds a file, or the files of a folder, a pattern or a list, and records their sizes and checksums. `given` is as the
 * job at `jobFile` gives it.
 */
export async function findInput(
  given: string | readonly string[],
  jobFile: string,
  files: Files,
  { kind = "data", ...how }: Pick<TableFile, "options" | "sidePath"> & { kind?: ChecksumKind } = {},
): Promise<InputFile> {
  const paths = [given].flat();
  const found = paths.map((path) => relativeTo(jobFile, path));
  const more = found.length > 1 ? ` and ${counted(found.length - 1, "other file")}` : "";
  const known = { path: paths[0], name: shownAs(found[0]) + more, location: absolute(found[0]), ...how };
  let failure: unknown;
  if (found.length === 1 && !(isS3(found[0]) && /[/*]$/.test(found[0]))) {
    const stat = await files
      .at(found[0])
      .stat(found[0], kind)
      .catch((error: unknown) => {
        if (!(error instanceof InputError)) throw error;
        failure = error;
      });
    const file = stat && { ...known, ...stat };
    if (file) return { ...file, detected: await detect(ranged(file), { files, store: heldStore() }) };
  }
  // A bucket that refuses to be listed says nothing more about a missing object.
  const many = await findParts(found, files, kind).catch((error: unknown) => {
    throw failure && error instanceof RunError && !/[*?]/.test(found[0]) ? failure : error;
  });
  if (!many) throw failure ?? new MissingError(`${found[0]}: there are no objects here`);
  return { ...known, ...statOfParts(many.parts), ...many, sources: found.map(absolute) };
}

/** The error names the files that were added, removed or changed. */
async function confirmParts(input: InputFile, files: Files): Promise<InputFile> {
  const { parts = [] } = (await findParts(input.sources as string[], files, "data")) ?? {};
  const before = input.parts as Part[];
  const checksumsOf = (some: Part[]): Map<string, string> =>
    new Map(some.map(({ location, checksum }) => [location, checksum]));
  const [was, is] = [checksumsOf(before), checksumsOf(parts)];
  const changes = Object.entries({
    added: parts.filter(({ location }) => !was.has(location)),
    removed: before.filter(({ location }) => !is.has(location)),
    changed: before.filter(({ location, checksum }) => (is.get(location) ?? checksum) !== checksum),
  }).flatMap(([how, some]) =>
    some.length > 0 ? `${how}: ${listed(some.map(({ name }) => quote(name)))}` : [],
  );
  if (changes.length > 0) throw changedError(`${input.name} (${changes.join("; ")})`);
  return { ...input, parts: before.map((part, i) => ({ ...part, version: parts[i].version })) };
}

/** Checks that each file still has the same contents, and returns the files with their current versions. */
export function confirmUnchanged(inputs: readonly InputFile[], files: Files): Promise<InputFile[]> {
  return Promise.all(
    inputs.map(async (input) => {
      if (input.parts) return confirmParts(input, files);
      const now = await files.at(input.location).stat(input.location, kindOfChecksum(input.checksum));
      if (now.checksum !== input.checksum) throw changedError(shownAs(input.location));
      return { ...input, ...now };
    }),
  );
}

export const changedError = (location: string): InputError =>
  new InputError(
    `${location} has changed since the run began, so the run cannot be resumed. Start a new one.`,
  );

/**
 * Copies to the store, through this process, the files that workers cannot read. It holds a few ranges at a time. `before`
 * is called before each range, and may throw to stop it.
 */
export async function copyUnreadable(
  file: RangedFile,
  workers: { canRead(location: string): boolean; store: Store },
  files: Files,
  before?: () => Promise<void>,
): Promise<RangedFile> {
  const copied = async <File extends Omit<Part, "checksum">>(some: File): Promise<File> => {
    if (workers.canRead(some.location) && !file.isPiped) return some;
    const copies: Ref<Uint8Array>[] = [];
    for (const range of rangesOf({ ...some, rangeBytes: rangeBytesFor(some.size) })) {
      await before?.();
      copies.push(await workers.store.put(await files.at(some.location).read(some.location, range)));
    }
    return { ...some, copies };
  };
  if (!file.parts) return copied(file);
  const limit = pLimit(COPIES_AT_ONCE);
  return { ...file, parts: await Promise.all(file.parts.map((part) => limit(() => copied(part)))) };
}
