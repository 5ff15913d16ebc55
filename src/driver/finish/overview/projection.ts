/** Places the shown picks and a sample of the other rows on a plane, for a job that has more than two features. */

import { shownColumnsOf } from "../../../job/main-table.ts";
import type { Job } from "../../../job/schema.ts";
import { singlesOf } from "../../../objectives/index.ts";
import { denseMatrix, type Projection, project } from "../../../shared/principal-axes.ts";
import type { TaskRunner } from "../../../shared/tasks/task.ts";
import { projectTask } from "../../../similarity/passes/projection.ts";
import { fetchRows, type Space } from "../../../similarity/passes/space.ts";
import { isUsable } from "../../../table/cells.ts";
import type { Table } from "../../../table/table.ts";
import type { PreparedPart } from "../../rounds/prepared-parts.ts";

/** The first space that has the rows' features. A matrix of similarities has none. */
export const spaceToDraw = (parts: readonly PreparedPart[]): Space | undefined =>
  parts.find(({ space }) => space?.features ?? space?.sparse)?.space;

export async function projectSpace(
  space: Space,
  rows: Uint32Array,
  runner: TaskRunner,
): Promise<Projection | undefined> {
  if (space.features?.dimensions === 1) return undefined;
  const request = { set: await fetchRows(space, rows, runner), measure: space.features?.measure };
  return runner.store.get((await runner.each(projectTask, [request]))[0]);
}

/** Some objectives keep no space. Their rows are drawn from the cells of these columns. */
export function featureColumns(job: Job, head: Table): number[] {
  const columns = head.columnsAmong(shownColumnsOf(job).features ?? []);
  return columns.length > 1 ? columns : [];
}

/** A cell that is not a number counts as its column's mean. If the job scales its columns, they are standardised. */
export function projectCells({ objective }: Job, numbers: Float64Array, width: number): Projection {
  const isScaled = singlesOf(objective).some((single) => "units" in single && single.units);
  const values = new Float64Array(numbers.length);
  for (let column = 0; column < width; column++) {
    const own = new Float64Array(numbers.length / width).map((_, row) => numbers[row * width + column]);
    const known = own.filter(isUsable);
    const mean = known.reduce((total, value) => total + value / known.length, 0);
    const variance = known.reduce(
      (total, value) => total + ((value - mean) * (value - mean)) / known.length,
      0,
    );
    const unit = (isScaled && Math.sqrt(variance)) || 1;
    own.forEach((value, row) => {
      if (isUsable(value)) values[row * width + column] = (value - mean) / unit;
    });
  }
  return project(denseMatrix(values, width));
}
