/** The sizes that a job's cost depends on, from a look at the start of its table. */

import { mostAffordable } from "../../constraints/base/budgets.ts";
import { formatNameOf } from "../../input/formats/index.ts";
import { type RangedFile, ranged } from "../../input/input-file.ts";
import { openArray } from "../../input/numpy/index.ts";
import { readTable } from "../../input/read-table.ts";
import { mainTable, rowCounter } from "../../job/main-table.ts";
import type { Sides, Size } from "../../objectives/base/preparation.ts";
import { objectiveFor } from "../../objectives/index.ts";
import { singlesOf } from "../../objectives/traits.ts";
import { sum } from "../../shared/arrays.ts";
import type { Files } from "../../shared/storage/files.ts";
import type { Crew } from "../../shared/tasks/task.ts";
import { partOf } from "../../table/chunks.ts";
import { rulesOf, writtenRules } from "../prepare/constraints.ts";
import { noRowsError } from "../prepare/read-problem.ts";
import type { OpenJob } from "../state/open-job.ts";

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
  const table = await readTable(
    all[0],
    { reader: mainTable, spec: { ...job, lists: [] }, sample: true },
    crew,
    files,
  );
  if (table.rowCount === 0) throw noRowsError(all[0].name);

  const { scale } = table;
  const rowCount = Math.round(table.rowCount * scale);
  // A sample of the table cannot show what the whole of it lacks.
  const { rules } = await (scale > 1
    ? writtenRules(job, table, modules, crew)
    : rulesOf(job, table, [], modules, crew));
  const objective = objectiveFor(job.objective);
  const sides: Sides = new Map();
  const vectors = singlesOf(job.objective).map((single) => "vectors" in single && single.vectors);
  for (const path of objective.sideFiles(job.objective)) {
    const file = all.find((input) => input.path === path) as RangedFile;
    if (formatNameOf(file) === "numpy" || vectors.includes(path)) {
      sides.set(path, await openArray(file, { store: crew.store, files }));
    } else {
      const side = await readTable(file, { reader: rowCounter, spec: null, sample: true }, crew, files);
      sides.set(path, { kind: "table", rows: Math.round(side.rowCount * side.scale) });
    }
  }
  const survey = {
    ...partOf(table, ({ objective }) => objective),
    rowCount,
    sides,
    denseBytes,
    shards: job.shards,
  };
  const arrayBytes = sum([...sides.values()].map((side) => (side.kind === "table" ? 0 : side.file.size)));
  return {
    rowCount,
    sampled: scale > 1,
    inputBytes: sum(inputs.map((file) => file.size)),
    ...(arrayBytes > 0 && { arrayBytes }),
    // The start of a table may not show all its groups, so assume that they grow with it.
    picks: Math.min(
      rules.limit ?? Infinity,
      Math.round(rules.maxPicks * scale),
      ...rules.budgets.map(mostAffordable),
    ),
    size: objective.size(job.objective, survey),
  };
}
