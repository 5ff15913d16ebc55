import { realpath } from "node:fs/promises";
import type { OpenJob } from "../driver/state/open-job.ts";
import { checkOwnFiles } from "../driver/state/own-files.ts";
import { RECORD_NAME } from "../driver/state/record.ts";
import type { InputFile } from "../input/input-file.ts";
import { wouldJoin } from "../input/many/find-parts.ts";
import { InputError } from "../shared/errors.ts";
import type { Files } from "../shared/storage/files.ts";
import { absolute, inFolder, isS3 } from "../shared/storage/location.ts";
import { OUTPUTS } from "./files.ts";

export const WRITTEN = [...OUTPUTS.names, RECORD_NAME];

const identify = (location: string): Promise<string> =>
  isS3(location) ? Promise.resolve(location) : realpath(location).catch(() => absolute(location));

/** Refuses files that would replace an input, or become part of one. `remedy` ends the message. */
export async function checkApartFromInputs(
  locations: readonly string[],
  jobFile: string,
  inputs: readonly InputFile[],
  remedy: string,
): Promise<void> {
  const outputs = await Promise.all(locations.map(identify));
  for (const input of [jobFile, ...inputs.flatMap(({ name, sources }) => sources ?? name)])
    if (outputs.includes(await identify(input)))
      throw new InputError(`${input}: the results would replace this input. ${remedy}.`);
  const joined = inputs.find(({ sources = [] }) =>
    locations.some((location) => wouldJoin(sources, absolute(location))),
  );
  if (joined)
    throw new InputError(
      `${joined.name}: the results would be written among this input's files, and become part of it. ${remedy}.`,
    );
}

/**
 * Refuses a folder that cannot be written, or where a result would replace a user's file or an input, as when selecting
 * again from selection.csv.
 */
export async function checkDestination(
  out: string,
  jobFile: string,
  { inputs }: OpenJob,
  files: Files,
): Promise<void> {
  await files.at(out).checkWritable(out, WRITTEN);
  await checkApartFromInputs(
    WRITTEN.map((name) => inFolder(out, name)),
    jobFile,
    inputs,
    "Choose another folder with --out",
  );
  await checkOwnFiles(files.at(out), out, WRITTEN);
}
