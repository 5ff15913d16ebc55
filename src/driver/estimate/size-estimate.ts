/** Estimates the sizes that a job's cost depends on, from the start of its table. */

import { maxAffordable } from "../../constraints/base/budgets.ts";
import { sizeLimitOf } from "../../constraints/build/read.ts";
import { formatNameOf } from "../../input/formats/index.ts";
import { type RangedFile, ranged } from "../../input/input-file.ts";
import type { Sides } from "../../input/inputs.ts";
import { openArray } from "../../input/numpy/index.ts";
import { noRowsError, readTable } from "../../input/read-table.ts";
import { mainTable, rowCounter } from "../../job/main-table.ts";
import { sideFilesOf } from "../../objectives/index.ts";
import { preparationOf } from "../../objectives/mixture.ts";
import type { Size } from "../../oracles/shards/size.ts";
import { sum } from "../../shared/arrays.ts";
import type { Files } from "../../shared/storage/files.ts";
import type { TaskRunner } from "../../shared/tasks/task.ts";
import { DENSE_BYTES } from "../../similarity/graph.ts";
import { partOf } from "../../table/chunks.ts";
import { constraintsOf, uncheckedConstraints } from "../prepare/constraints.ts";
import type { OpenJob } from "../state/open-job.ts";

export interface SizeEstimate {
  rowCount: number;
  /** Whether the counts are scaled up from the start of the file. */
  sampled: boolean;
  /** The bytes of all the job's files. `arrayBytes` is the part that is .npy and .npz files. */
  inputBytes: number;
  arrayBytes?: number;
  picks: number;
  size: Size;
}

export async function estimateSize(
  { job, inputs, modules }: OpenJob,
  runner: TaskRunner,
  files: Files,
): Promise<SizeEstimate> {
  const all = inputs.map(ranged);
  const table = await readTable(
    all[0],
    { reader: mainTable, spec: { ...job, lists: [] }, sample: true },
    runner,
    files,
  );
  if (table.rowCount === 0) throw noRowsError(all[0].name);

  const { scale } = table;
  const rowCount = Math.round(table.rowCount * scale);
  // Skip the checks on a sample, which may lack groups that the whole table has.
  const { constraints } = await (scale > 1
    ? uncheckedConstraints(job, table, modules, runner)
    : constraintsOf(job, table, [], modules, runner));

  const sides: Sides = new Map();
  for (const { path, kind } of sideFilesOf(job.objective)) {
    const file = all.find((input) => input.path === path) as RangedFile;
    if (formatNameOf(file) === "numpy" || kind === "array") {
      sides.set(path, await openArray(file, { store: runner.store, files }, "header"));
    } else {
      const side = await readTable(file, { reader: rowCounter, spec: null, sample: true }, runner, files);
      sides.set(path, { kind: "table", rows: Math.round(side.rowCount * side.scale) });
    }
  }
  // The start of a table may not show all its groups, so assume that they grow with it.
  const picks = Math.min(
    sizeLimitOf(job.constraints, rowCount),
    Math.round(constraints.maxPicks * scale),
    ...constraints.budgets.map(maxAffordable),
  );
  const survey = {
    ...partOf(table, ({ objective }) => objective),
    rowCount,
    sides,
    denseBytes: DENSE_BYTES,
    picks: Math.max(1, picks),
    shards: job.shards,
  };
  const arrayBytes = sum([...sides.values()].map((side) => (side.kind === "table" ? 0 : side.file.size)));
  return {
    rowCount,
    sampled: scale > 1,
    inputBytes: sum(inputs.map((file) => file.size)),
    ...(arrayBytes > 0 && { arrayBytes }),
    picks,
    size: preparationOf(job.objective).size(job.objective, survey),
  };
}
