/** The files that a job names. Each objective and constraint declares its own. */

import { constraintOf } from "../constraints/index.ts";
import type { ModuleFile } from "../custom/protocol.ts";
import { findInput, type InputFile } from "../input/input-file.ts";
import { arrayOf, definitionOf, objectiveFiles, type SingleSpec, sideFilesOf } from "../objectives/index.ts";
import { type FileKeys, pathsIn, withPaths } from "../schema/file-keys.ts";
import { InputError } from "../shared/errors.ts";
import type { Files } from "../shared/storage/files.ts";
import { absolute, isInMemory, isS3, relativeTo } from "../shared/storage/location.ts";
import { quote, suggest } from "../shared/wording.ts";
import { listPaths } from "./row-lists.ts";
import type { Job } from "./schema.ts";

/** The job's own keys that name files. */
const JOB_FILES: FileKeys = { input: "rows", include: "rows", exclude: "rows" };

/** The main table. A job without one uses the rows of its array. */
const tablePath = (job: Job): string | string[] => job.input?.path ?? (arrayOf(job.objective) as string);

/** Finds the tables and arrays: the main table first, then the objective's files, and then the files that list rows. */
export async function findInputs(job: Job, jobFile: string, files: Files): Promise<InputFile[]> {
  const inputs: InputFile[] = [];
  const paths = new Set([
    [tablePath(job)].flat()[0],
    ...sideFilesOf(job.objective).map(({ path }) => path),
    ...listPaths(job),
  ]);
  const optionsOf = new Map(Object.entries(job.files ?? {}));
  const stray = [...optionsOf.keys()].find((path) => !paths.has(path));
  if (stray !== undefined)
    throw new InputError(
      `${jobFile}: files has ${quote(stray)}, which the job does not read. ${suggest(stray, [...paths], "paths")}`,
    );
  const { path: _path, id: _id, ...inputOptions } = job.input ?? {};
  for (const path of paths) {
    const how =
      inputs.length === 0
        ? { options: { ...optionsOf.get(path), ...inputOptions } }
        : { options: optionsOf.get(path), sidePath: path };
    inputs.push(await findInput(inputs.length === 0 ? tablePath(job) : path, jobFile, files, how));
  }
  return inputs;
}

export function modulePaths({ objective, constraints }: Job): string[] {
  const named = [
    ...objectiveFiles(objective),
    ...constraints.flatMap((spec) => pathsIn(spec, constraintOf(spec).files)),
  ];
  return [...new Set(named.filter(({ kind }) => kind === "module").map(({ path }) => path))];
}

/**
 * Finds the user's modules. They are code, so they are never copied to the store. A job in a bucket cannot name code
 * on this disk, because anyone who can write to the bucket could then choose what runs.
 */
export function findModules(job: Job, jobFile: string, files: Files): Promise<ModuleFile[]> {
  return Promise.all(
    modulePaths(job).map(async (path) => {
      const name = relativeTo(jobFile, isS3(jobFile) ? path.replace(/^([a-z]:)?[\\/]+/i, "") : path);
      const checksum = isS3(name) || isInMemory(name) ? null : (await files.at(name).stat(name)).checksum;
      return { path, location: absolute(name), checksum };
    }),
  );
}

/** Copies a valid job with each path replaced by `change(path)`. The job may be as written, with no defaults filled in. */
export function withJobPaths(job: object, change: (path: string) => string): object {
  const { objective, constraints, files } = job as Pick<Job, "objective"> & Partial<Job>;
  const inSingle = (spec: SingleSpec): object => withPaths(spec, definitionOf(spec).files, change);
  return {
    ...withPaths(job, JOB_FILES, change),
    objective:
      objective.type === "mixture"
        ? {
            ...objective,
            parts: objective.parts.map((part) => ({ ...part, objective: inSingle(part.objective) })),
          }
        : inSingle(objective),
    ...(files && {
      files: Object.fromEntries(Object.entries(files).map(([path, how]) => [change(path), how])),
    }),
    ...(constraints && {
      constraints: constraints.map((spec) => withPaths(spec, constraintOf(spec).files, change)),
    }),
  };
}
