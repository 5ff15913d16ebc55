/** The sizes that a job's cost depends on, from a look at the start of its table. */
import { copyToStore, type InputFile, rangeBytesFor } from "../input/input-file.ts";
import { mainTable } from "../input/main-table.ts";
import { noRowsError, rulesOf } from "../input/problem.ts";
import { readTable } from "../input/read-table.ts";
import { linesBefore } from "../input/text.ts";
import { sum } from "../shared/arrays.ts";
import { partOf } from "../shared/inputs.ts";
import { objectiveFor } from "../shared/objectives/index.ts";
import type { Size } from "../shared/objectives/objective.ts";
import type { Files } from "../shared/storage/files.ts";
import type { Crew } from "../shared/task.ts";
import type { OpenJob } from "./runs/open-job.ts";

const SAMPLE_BYTES = 2 ** 23;

export interface Shape {
  rowCount: number;
  /** Whether the counts are scaled up from the start of the file. */
  sampled: boolean;
  /** Of all the job's tables. */
  inputBytes: number;
  picks: number;
  size: Size;
}

export async function shapeOf({ job, inputs, modules }: OpenJob, crew: Crew, files: Files): Promise<Shape> {
  const [input, ...sides] = inputs;
  const sampled = input.size > SAMPLE_BYTES;
  const size = Math.min(input.size, SAMPLE_BYTES);
  const start = await copyToStore({ ...input, size, rangeBytes: rangeBytesFor(size) }, files, crew.store);
  const table = await readTable(start, { reader: mainTable, spec: job, isSample: sampled }, crew, files);
  if (table.rowCount === 0) throw noRowsError(input.name);

  const { layout, pieces } = table.index;
  const scale = sampled ? (input.size - layout.bodyStart) / sum(pieces.map(({ span }) => span.length)) : 1;
  const rowCount = Math.round(table.rowCount * scale);
  const { rules } = await rulesOf(job, table, modules, crew, { isSample: sampled });
  const sideRows = sum(await Promise.all(sides.map((side) => linesIn(side, files))));
  return {
    rowCount,
    sampled,
    inputBytes: sum(inputs.map((file) => file.size)),
    // The start of a table may not show all its groups, so assume that they grow with it.
    picks: Math.min(rules.limit ?? Infinity, Math.round(rules.maxPicks * scale)),
    size: objectiveFor(job.objective).size(job.objective, {
      ...partOf(table, ({ objective }) => objective),
      rowCount,
      sideRows,
    }),
  };
}

/** About as many as it has rows. */
async function linesIn({ location, size, version }: InputFile, files: Files): Promise<number> {
  const start = await files
    .at(location)
    .read(location, { start: 0, end: Math.min(size, SAMPLE_BYTES), version });
  return Math.round(
    (linesBefore(Buffer.from(start).toString("latin1"), start.length) * size) / (start.length || 1),
  );
}
