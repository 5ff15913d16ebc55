import { type Document, isMap, isSeq, visit } from "yaml";
import { type Job, jobSchema } from "../shared/job.ts";
import type { Files } from "../shared/storage/files.ts";
import { parseAs } from "./document.ts";
import { readText } from "./text.ts";

export async function readJob(location: string, files: Files): Promise<Job> {
  return parseJob(await readText(location, files), location);
}

export function parseJob(text: string, file: string): Job {
  return parseAs(jobSchema, "the job", text, file, keepCellsAsText);
}

/** The values of `where` are compared with cells, so `00501` and `1.0` must stay as they were typed. */
function keepCellsAsText(document: Document): void {
  const constraints = document.get("constraints");
  for (const constraint of isSeq(constraints) ? constraints.items : []) {
    const where = isMap(constraint) && constraint.get("where", true);
    if (!isMap(where)) continue;
    visit(where, {
      Scalar(_, scalar) {
        if (scalar.value !== null) scalar.value = scalar.source;
      },
    });
  }
}
