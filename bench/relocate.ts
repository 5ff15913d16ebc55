import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { parse } from "yaml";
import { PATH_KEYS } from "../src/objectives/traits.ts";

/** A job file's contents with every path made absolute, so that a changed copy can be run from any folder. */
export function relocatedJob(jobFile: string): object {
  return parse(readFileSync(jobFile, "utf8"), (key, value) =>
    PATH_KEYS.includes(String(key)) && typeof value === "string" ? resolve(dirname(jobFile), value) : value,
  );
}
