import { type Labels, mergeRules } from "../shared/constraints/read-rules.ts";
import type { Rules } from "../shared/constraints/rules.ts";
import { InputError } from "../shared/errors.ts";
import { type Inputs, partOf } from "../shared/inputs.ts";
import type { Job } from "../shared/job.ts";
import { objectiveFor } from "../shared/objectives/index.ts";
import type { Size } from "../shared/objectives/objective.ts";
import type { Files } from "../shared/storage/files.ts";
import type { Ref } from "../shared/storage/store.ts";
import type { Crew } from "../shared/task.ts";
import type { RangedFile } from "./input-file.ts";
import { mainTable } from "./main-table.ts";
import { readTable, type TableIndex } from "./read-table.ts";

/** A job's data, read and checked. Small plain data, with everything large in the store. */
export interface Problem {
  rowCount: number;
  maxPicks: number;
  table: TableIndex;
  rules: Ref<Rules>;
  labels: Ref<Labels[]>;
  /** The objective's own. */
  source: unknown;
  size: Size;
}

export const noRowsError = (file: string): InputError =>
  new InputError(`${file}: there is a header, but no rows`);

/** Reads and checks all the data that a job names, so that bad input stops a run before any other work. */
export async function readProblem(
  job: Job,
  inputs: readonly RangedFile[],
  crew: Crew,
  files: Files,
): Promise<Problem> {
  const { id } = job.input;
  const unique = id === undefined ? undefined : { column: id, noun: "id", asNames: false };
  const table = await readTable(inputs[0], { reader: mainTable, spec: job, unique }, crew, files);
  const { rowCount } = table;
  if (rowCount === 0) throw noRowsError(table.head.file);

  const constraints = await crew.once(async (crew) => {
    const { rules, labels } = await mergeRules(
      job.constraints,
      partOf(table, ({ groups }) => groups),
      crew,
    );
    return {
      maxPicks: rules.maxPicks,
      rules: await crew.store.put(rules),
      labels: await crew.store.put(labels),
    };
  });

  const readSideTable: Inputs["readTable"] = (path, reader, spec, unique) =>
    readTable(
      inputs.find((input) => input.path === path) as RangedFile,
      { reader, spec, unique },
      crew,
      files,
    );
  const objective = objectiveFor(job.objective);
  const terms = partOf(table, (content) => content.objective);
  const source = await objective.gather(job.objective, terms, { crew, readTable: readSideTable });
  const size = objective.size(job.objective, terms.pieces, rowCount);
  return { rowCount, table: table.index, ...constraints, source, size };
}
