/** Chooses the rows and the columns that the report shows. They are fetched together with the picks. */

import { columnsToShow } from "../../../input/read-table.ts";
import { shownColumnsOf } from "../../../job/main-table.ts";
import type { Problem } from "../../../job/problem.ts";
import type { Job } from "../../../job/schema.ts";
import type { Served } from "../../../objectives/facility-location/nearness.ts";
import { indexes } from "../../../shared/arrays.ts";
import { spreadRows } from "../../../shared/random.ts";
import { clamp } from "../../../similarity/pass-sizes.ts";
import type { Table } from "../../../table/table.ts";

import { mainColumns } from "./columns.ts";
import { leadingPicks } from "./overview.ts";

/** The most picks, and the most other rows, that are drawn. */
export const MAX_DRAWN = 3000;
/** The sample of wide rows is smaller: about this many cells or bytes, but at least this many rows. */
const [SAMPLE_CELLS, SAMPLE_BYTES, MIN_SAMPLE] = [2 ** 19, 2 ** 24, 300];

export interface OverviewPlan {
  /** The columns that results show, and the places of the main ones among them. */
  head: Table;
  columns: number[];
  /** The places of an even sample of the picks, of the leading picks, and of both together in ascending order. */
  sampledPicks: number[];
  leading: number[];
  shownPicks: number[];
  /** An even sample of all rows, and the positions in it of those that are not picks. */
  sample: number[];
  unpicked: number[];
  /** The rows that are served worst. `worstRows` has their numbers, unless they are rows of another file. */
  worst: Served[];
  worstRows: number[];
}

export function planOverview(
  job: Job,
  { table, rowCount }: Problem,
  picks: Uint32Array,
  found: { gains: number[]; weights?: number[]; worst: Served[]; representsInput: boolean; rowBytes: number },
): OverviewPlan {
  const { head } = columnsToShow(table.layout, shownColumnsOf(job));
  const affordable = Math.min(
    SAMPLE_CELLS / Math.max(1, head.header.length),
    SAMPLE_BYTES / Math.max(1, job.input ? found.rowBytes : 0),
  );
  const sample = spreadRows(rowCount, clamp(affordable, MIN_SAMPLE, MAX_DRAWN));
  const others = new Set(sample);
  for (const row of picks) others.delete(row);
  const sampledPicks = spreadRows(picks.length, MAX_DRAWN, 1);
  const leading = leadingPicks(found);
  const worst = picks.length > 0 ? found.worst : [];

  return {
    head,
    columns: mainColumns(job, head),
    sampledPicks,
    leading,
    shownPicks: [...new Set([...sampledPicks, ...leading])].sort((a, b) => a - b),
    sample,
    unpicked: indexes(sample.length).filter((i) => others.has(sample[i])),
    worst,
    worstRows: found.representsInput ? worst.map(({ row }) => row) : [],
  };
}
