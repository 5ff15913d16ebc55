import { type Job, jobSchema } from "../shared/job.ts";
import type { Files } from "../shared/storage/files.ts";
import { parseAs } from "./document.ts";
import { readText } from "./text.ts";

export async function readJob(location: string, files: Files): Promise<Job> {
  return parseJob(await readText(location, files), location);
}

export function parseJob(text: string, file: string): Job {
  return parseAs(jobSchema, "the job", text, file);
}
