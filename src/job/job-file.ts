import { type Document, isCollection, isMap, isSeq, visit } from "yaml";
import { parseAs } from "../input/documents/document.ts";
import { readDocument } from "../input/documents/small-file.ts";
import { OBJECTIVES } from "../objectives/index.ts";
import { InputError } from "../shared/errors.ts";
import type { Files } from "../shared/storage/files.ts";
import { type Job, jobSchema } from "./schema.ts";

export function readJob(location: string, files: Files): Promise<Job> {
  return readDocument(location, files, parseJob);
}

export function parseJob(text: string, file: string): Job {
  return parseAs(jobSchema, "the job", text, file, keepCellsAsText);
}

/** Every key of any objective that may list rows. */
const ROW_KEYS = OBJECTIVES.flatMap(({ files }) => Object.entries(files)).flatMap(([key, kind]) =>
  kind === "rows" ? key : [],
);

/** Ids and the values of `where` are compared with cells, so `00501` and `1.0` must stay as they were typed. */
function keepCellsAsText({ contents }: Document): void {
  const at = (nodes: unknown[], ...keys: string[]): unknown[] =>
    nodes.flatMap((node) => (isMap(node) ? keys.map((key) => node.get(key, true)) : []));
  const items = (nodes: unknown[]): unknown[] => nodes.flatMap((node) => (isSeq(node) ? node.items : []));
  const whole = at([contents], "objective");
  const references = at([...whole, ...at(items(at(whole, "parts")), "objective")], ...ROW_KEYS);
  const texts = [
    ...at([contents], "include", "exclude"),
    ...at(items(at([contents], "constraints")), "where"),
    ...at(references, "ids", "where"),
    ...references.filter(isSeq),
  ];
  for (const node of texts.filter(isCollection)) {
    visit(node, {
      Scalar(_, scalar) {
        if (scalar.value !== null) scalar.value = scalar.source;
      },
    });
  }
}

/** The job under --effort, if that is given. Its keys for another effort no longer apply. */
export function withEffort(job: Job, effort: Job["effort"], file: string): Job {
  if (!effort || effort === job.effort) return job;
  const { rounds: _rounds, moves: _moves, ...algorithm } = job.algorithm;
  if (effort === "quick" && algorithm.type !== "ordered-blocks")
    throw new InputError(
      `${file}: --effort quick needs the algorithm ordered-blocks, and the job has ${algorithm.type}.`,
    );
  return { ...job, effort, algorithm };
}
