import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { parse } from "yaml";

/** An example job with some top-level keys replaced, which can be run from any folder. */
export function exampleJob(name, changes = {}) {
  const job = parse(readFileSync(`examples/${name}.yaml`, "utf8"));
  return { ...job, input: { ...job.input, path: resolve("examples", job.input.path) }, ...changes };
}
