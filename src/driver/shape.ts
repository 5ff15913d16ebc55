/** The sizes that a job's cost depends on, from a look at the start of its table. */
import { formatNameOf } from "../input/formats/index.ts";
import { type RangedFile, ranged } from "../input/input-file.ts";
import { mainTable, rowCounter } from "../input/main-table.ts";
import { noRowsError, rulesOf } from "../input/problem.ts";
import { readTable } from "../input/read-table.ts";
import { sum } from "../shared/arrays.ts";
import { partOf } from "../shared/inputs.ts";
import { openArray } from "../shared/numpy/index.ts";
import { objectiveFor } from "../shared/objectives/index.ts";
import type { Size, Survey } from "../shared/objectives/objective.ts";
import type { Files } from "../shared/storage/files.ts";
import type { Crew } from "../shared/task.ts";
import type { OpenJob } from "./runs/open-job.ts";

export interface Shape {
  rowCount: number;
  /** Whether the counts are scaled up from the start of the file. */
  sampled: boolean;
  /** Of all the job's files, and of those that are arrays. */
  inputBytes: number;
  arrayBytes?: number;
  picks: number;
  size: Size;
}

export async function shapeOf(
  { job, inputs, modules }: OpenJob,
  denseBytes: number,
  crew: Crew,
  files: Files,
): Promise<Shape> {
  const all = inputs.map(ranged);
  const table = await readTable(all[0], { reader: mainTable, spec: job, sample: true }, crew, files);
  if (table.rowCount === 0) throw noRowsError(all[0].name);

  const { scale } = table;
  const rowCount = Math.round(table.rowCount * scale);
  const { rules } = await rulesOf(job, table, modules, crew, { isSample: scale > 1 });
  const objective = objectiveFor(job.objective);
  const survey: Survey<unknown> = {
    ...partOf(table, ({ objective }) => objective),
    rowCount,
    sideRows: 0,
    denseBytes,
  };
  for (const path of objective.sideFiles(job.objective)) {
    const file = all.find((input) => input.path === path) as RangedFile;
    if (formatNameOf(path) === "numpy" || "vectors" in job.objective) {
      survey.array = await openArray(file, { store: crew.store, files });
    } else {
      const side = await readTable(file, { reader: rowCounter, spec: null, sample: true }, crew, files);
      survey.sideRows += Math.round(side.rowCount * side.scale);
    }
  }
  return {
    rowCount,
    sampled: scale > 1,
    inputBytes: sum(inputs.map((file) => file.size)),
    arrayBytes: survey.array?.file.size,
    // The start of a table may not show all its groups, so assume that they grow with it.
    picks: Math.min(rules.limit ?? Infinity, Math.round(rules.maxPicks * scale)),
    size: objective.size(job.objective, survey),
  };
}
