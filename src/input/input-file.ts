/** The files that a job names: which version of each it read, and how workers get at the bytes. */

import { listPaths } from "../driver/prepare/find-rows.ts";
import { type Job, tablePath } from "../job/schema.ts";
import { objectiveFor } from "../objectives/index.ts";
import { InputError } from "../shared/errors.ts";
import type { Files } from "../shared/storage/files.ts";
import { absolute, relativeTo, shownAs } from "../shared/storage/location.ts";
import { type FileBytes, rangeBytesFor, rangesOf } from "../shared/storage/ranged.ts";
import type { FileStat } from "../shared/storage/storage.ts";
import type { Ref, Store } from "../shared/storage/store.ts";
import { quote, suggest } from "../shared/wording.ts";
import type { TableFile } from "./formats/format.ts";

export interface InputFile extends FileStat, Pick<TableFile, "options" | "sidePath"> {
  /** As the job gives it. */
  path: string;
  /** As messages give it. */
  name: string;
  location: string;
}

/** It has `copies` if workers cannot read the file itself. */
export type RangedFile = InputFile & FileBytes;

export const ranged = (input: InputFile): RangedFile => ({ ...input, rangeBytes: rangeBytesFor(input.size) });

/** `path` is as the job at `jobFile` gives it. */
export async function findInput(path: string, jobFile: string, files: Files): Promise<InputFile> {
  const found = relativeTo(jobFile, path);
  return { path, name: shownAs(found), location: absolute(found), ...(await files.at(found).stat(found)) };
}

/** The main table comes first, then the objective's files, and then those that list rows. */
export async function findInputs(job: Job, jobFile: string, files: Files): Promise<InputFile[]> {
  const inputs: InputFile[] = [];
  const paths = new Set([
    tablePath(job),
    ...objectiveFor(job.objective).sideFiles(job.objective),
    ...listPaths(job),
  ]);
  const optionsOf = new Map(Object.entries(job.files ?? {}));
  const stray = [...optionsOf.keys()].find((path) => !paths.has(path));
  if (stray !== undefined)
    throw new InputError(
      `${jobFile}: files has ${quote(stray)}, which the job does not read. ${suggest(stray, [...paths], "paths")}`,
    );
  const { path: _path, id: _id, ...own } = job.input ?? {};
  for (const path of paths) {
    const how =
      inputs.length === 0
        ? { options: { ...optionsOf.get(path), ...own } }
        : { options: optionsOf.get(path), sidePath: path };
    inputs.push({ ...(await findInput(path, jobFile, files)), ...how });
  }
  return inputs;
}

/** The same files as they are now, which must have the contents that they had. */
export function confirmUnchanged(inputs: readonly InputFile[], files: Files): Promise<InputFile[]> {
  return Promise.all(
    inputs.map(async (input) => {
      const now = await files.at(input.location).stat(input.location);
      if (now.checksum !== input.checksum) throw changedError(input.location);
      return { ...input, ...now };
    }),
  );
}

export const changedError = (location: string): InputError =>
  new InputError(
    `${location} has changed since the run began, so the run cannot be resumed. Start a new one.`,
  );

/** Through this process, one range at a time. `before` each, the caller may stop it by throwing. */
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
