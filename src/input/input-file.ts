/** The tables that a job names: which version of each it read, and how workers get at the bytes. */
import { indexes } from "../shared/arrays.ts";
import { InputError } from "../shared/errors.ts";
import type { Job } from "../shared/job.ts";
import { objectiveFor } from "../shared/objectives/index.ts";
import type { Files } from "../shared/storage/files.ts";
import { absolute, relativeTo } from "../shared/storage/location.ts";
import type { ByteRange, FileStat } from "../shared/storage/storage.ts";
import type { Ref, Store } from "../shared/storage/store.ts";

const SMALLEST_RANGE = 2 ** 19;

export interface InputFile extends FileStat {
  /** As the job gives it. */
  path: string;
  /** As messages give it. */
  name: string;
  location: string;
}

/** A file in equal ranges. `copies` has them, in order, if workers cannot read the file itself. */
export interface RangedFile extends InputFile {
  rangeBytes: number;
  copies?: Ref<Uint8Array>[];
}

/** The main table comes first. */
export async function findInputs(job: Job, jobFile: string, files: Files): Promise<InputFile[]> {
  const inputs: InputFile[] = [];
  for (const path of [job.input.path, ...objectiveFor(job.objective).sideTables(job.objective)]) {
    const name = relativeTo(jobFile, path);
    inputs.push({ path, name, location: absolute(name), ...(await files.at(name).stat(name)) });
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

/** Every piece sends data to every shard, so the number of pieces grows only with the square root of the size. */
export function rangeBytesFor(size: number): number {
  return Math.max(SMALLEST_RANGE, 2 * Math.ceil(Math.sqrt(size * 2 ** 15)));
}

export function rangesOf({ size, rangeBytes, version }: RangedFile): ByteRange[] {
  return indexes(Math.ceil(size / rangeBytes)).map((range) => ({
    start: range * rangeBytes,
    end: Math.min(size, (range + 1) * rangeBytes),
    version,
  }));
}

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
