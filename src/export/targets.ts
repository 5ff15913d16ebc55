/** Checks the files that --output and --rest name, before a run begins. */

import { basename, dirname } from "node:path";
import type { RunRecord } from "../driver/state/record.ts";
import { ranged } from "../input/input-file.ts";
import { openArray } from "../input/numpy/index.ts";
import { checkApartFromInputs, WRITTEN } from "../report/destination.ts";
import { InputError, nullIfMissing } from "../shared/errors.ts";
import { kindOfChecksum } from "../shared/storage/checksum.ts";
import type { Files } from "../shared/storage/files.ts";
import { absolute, inFolder } from "../shared/storage/location.ts";
import { heldStore } from "../shared/tasks/inline.ts";
import { numericFeaturesOf } from "./npy-writer.ts";
import { vectorsPathOf } from "./source.ts";

export type Targets = NonNullable<RunRecord["exports"]>;
/** What exporting needs to know of a run. */
export type Exporting = Required<Pick<RunRecord, "job" | "jobFile" | "inputs">> & Pick<RunRecord, "exported">;

const FORMATS = {
  csv: "csv",
  tsv: "tsv",
  parquet: "parquet",
  jsonl: "jsonl",
  ndjson: "jsonl",
  npy: "npy",
} as const;

export function formatOfTarget(location: string): (typeof FORMATS)[keyof typeof FORMATS] {
  const [, format] =
    Object.entries(FORMATS).find(([ending]) => location.toLowerCase().endsWith(`.${ending}`)) ?? [];
  if (format) return format;
  throw new InputError(
    `${location}: the name must end in .csv, .tsv, .parquet, .jsonl or .npy, which chooses the format.`,
  );
}

/** Refuses to replace a file, unless it is empty or is as a run in the same folder wrote it. */
export async function checkReplaceable(
  location: string,
  { exported = {} }: Exporting,
  files: Files,
): Promise<void> {
  const checksum = exported[absolute(location)];
  const found = await files
    .at(location)
    .stat(location, checksum ? kindOfChecksum(checksum) : "none")
    .catch(nullIfMissing);
  if (!found || (found.size === 0 && !found.isPiped) || found.checksum === checksum) return;
  const cause = checksum
    ? "this file has changed since blockpick wrote it"
    : "this file exists, and no run with the same --out wrote it";
  throw new InputError(`${location}: ${cause}. Remove it, or choose another name.`);
}

async function hasNumbers({ job, inputs }: Exporting, files: Files): Promise<boolean> {
  const vectors = inputs.find(({ path }) => path === vectorsPathOf(job));
  if (!vectors) return numericFeaturesOf(job) !== undefined;
  return (await openArray(ranged(vectors), { store: heldStore(), files }, "header")).kind === "npy";
}

/** `out` is the run's folder. */
export async function checkTargets(
  { output, rest }: Targets,
  run: Exporting,
  out: string,
  files: Files,
): Promise<void> {
  const locations = [output, rest].flatMap((location) => location ?? []);
  const taken = WRITTEN.map((name) => absolute(inFolder(out, name)));
  for (const location of locations) {
    if (formatOfTarget(location) === "npy" && !(await hasNumbers(run, files)))
      throw new InputError(
        `${location}: a .npy file needs dense vectors, or features that are all numbers. Write .parquet or .csv.`,
      );
    if (taken.includes(absolute(location)))
      throw new InputError(`${location}: the run writes another file of this name. Choose another.`);
    taken.push(absolute(location));
    await files.at(location).checkWritable(dirname(location), [basename(location)]);
  }
  await checkApartFromInputs(
    locations,
    run.jobFile,
    run.inputs,
    "Choose another place for --output or --rest",
  );
  for (const location of locations) await checkReplaceable(location, run, files);
}
