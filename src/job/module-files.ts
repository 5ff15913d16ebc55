/** The modules that a job names. They are code, so they are noted but never copied to the store. */

import type { ModuleFile } from "../custom/protocol.ts";
import { singlesOf } from "../objectives/traits.ts";
import type { Files } from "../shared/storage/files.ts";
import { absolute, isInMemory, isS3, relativeTo } from "../shared/storage/location.ts";
import type { Job } from "./schema.ts";

export function modulePaths({ objective, constraints }: Job): string[] {
  return [
    ...new Set(
      [...singlesOf(objective), ...constraints].flatMap((spec) => (spec.type === "module" ? spec.path : [])),
    ),
  ];
}

/** A job in a bucket cannot name code on this disk either, since whoever can write there would choose what runs. */
export function findModules(job: Job, jobFile: string, files: Files): Promise<ModuleFile[]> {
  return Promise.all(
    modulePaths(job).map(async (path) => {
      const name = relativeTo(jobFile, isS3(jobFile) ? path.replace(/^([a-z]:)?[\\/]+/i, "") : path);
      const checksum = isS3(name) || isInMemory(name) ? null : (await files.at(name).stat(name)).checksum;
      return { path, location: absolute(name), checksum };
    }),
  );
}
