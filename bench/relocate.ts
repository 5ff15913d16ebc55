import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { parse } from "yaml";
import { withJobPaths } from "../src/job/files.ts";

/** A job file's contents with every path made absolute, so that a changed copy can be run from any folder. */
export function relocatedJob(jobFile: string): object {
  return withJobPaths(parse(readFileSync(jobFile, "utf8")), (path) => resolve(dirname(jobFile), path));
}
