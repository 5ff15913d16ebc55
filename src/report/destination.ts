import { realpath } from "node:fs/promises";
import type { OpenJob } from "../driver/state/open-job.ts";
import { checkOwnFiles } from "../driver/state/own-files.ts";
import { RECORD_NAME } from "../driver/state/record.ts";
import { InputError } from "../shared/errors.ts";
import type { Files } from "../shared/storage/files.ts";
import { inFolder, isS3 } from "../shared/storage/location.ts";
import { OUTPUTS } from "./files.ts";

const WRITTEN = [...OUTPUTS.names, RECORD_NAME];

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
  const identify = async (location: string): Promise<string> =>
    isS3(location) ? location : realpath(location).catch(() => location);
  const outputs = await Promise.all(WRITTEN.map((name) => identify(inFolder(out, name))));
  for (const input of [jobFile, ...inputs.map(({ name }) => name)]) {
    if (outputs.includes(await identify(input))) {
      throw new InputError(
        `${input}: the results would replace this input. Choose another folder with --out.`,
      );
    }
  }
  await checkOwnFiles(files.at(out), out, WRITTEN);
}
