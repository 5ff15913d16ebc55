/** The files that a job names: which version of each it read, and how workers get at the bytes. */

import { InputError } from "../shared/errors.ts";
import { type ChecksumKind, kindOfChecksum } from "../shared/storage/checksum.ts";
import type { Files } from "../shared/storage/files.ts";
import { absolute, relativeTo, shownAs } from "../shared/storage/location.ts";
import { type FileBytes, rangeBytesFor, rangesOf } from "../shared/storage/ranged.ts";
import type { FileStat } from "../shared/storage/storage.ts";
import type { Ref, Store } from "../shared/storage/store.ts";
import type { TableFile } from "./formats/format.ts";

export interface InputFile extends FileStat, Pick<TableFile, "options" | "sidePath"> {
  /** The path as the job gives it. */
  path: string;
  /** The name to use in messages. */
  name: string;
  location: string;
}

/** An input file that can be read in ranges. It has `copies` if workers cannot read the file itself. */
export type RangedFile = InputFile & FileBytes;

export const ranged = (input: InputFile): RangedFile => ({ ...input, rangeBytes: rangeBytesFor(input.size) });

/** Finds a file, and records its size and checksum. `path` is as the job at `jobFile` gives it. */
export async function findInput(
  path: string,
  jobFile: string,
  files: Files,
  kind: ChecksumKind = "data",
): Promise<InputFile> {
  const found = relativeTo(jobFile, path);
  return {
    path,
    name: shownAs(found),
    location: absolute(found),
    ...(await files.at(found).stat(found, kind)),
  };
}

/** Checks that each file still has the same contents, and returns the files with their current versions. */
export function confirmUnchanged(inputs: readonly InputFile[], files: Files): Promise<InputFile[]> {
  return Promise.all(
    inputs.map(async (input) => {
      const now = await files.at(input.location).stat(input.location, kindOfChecksum(input.checksum));
      if (now.checksum !== input.checksum) throw changedError(input.location);
      return { ...input, ...now };
    }),
  );
}

export const changedError = (location: string): InputError =>
  new InputError(
    `${location} has changed since the run began, so the run cannot be resumed. Start a new one.`,
  );

/**
 * Copies a file to the store through this process, one range at a time. `before` is called before each range, and may
 * throw to stop it.
 */
export async function copyToStore(
  file: RangedFile,
  files: Files,
  store: Store,
  before?: () => Promise<void>,
): Promise<RangedFile> {
  const copies: Ref<Uint8Array>[] = [];
  for (const range of rangesOf(file)) {
    await before?.();
    copies.push(await store.put(await files.at(file.location).read(file.location, range)));
  }
  return { ...file, copies };
}
