/** Fetches the picks' rows, together with all that the report shows of the data. */

import { shownColumnsOf } from "../../job/main-table.ts";
import type { Problem } from "../../job/problem.ts";
import type { Job } from "../../job/schema.ts";
import { sizesIn } from "../../oracles/shards/size.ts";
import { concat, indexes } from "../../shared/arrays.ts";
import type { TaskRunner } from "../../shared/tasks/task.ts";
import { abridged } from "../../shared/wording.ts";
import type { PreparedPart } from "../rounds/prepared-parts.ts";
import { axesOf, type Details } from "./details.ts";
import { buildOverview } from "./overview/build.ts";
import type { Overview } from "./overview/overview.ts";
import { planOverview } from "./overview/plan.ts";
import { featureColumns, projectCells, projectSpace, spaceToDraw } from "./overview/projection.ts";
import { type PickedRows, pickedRows } from "./picked-rows.ts";
import { representsInput } from "./representation.ts";
import type { Scores } from "./scores.ts";

interface Request extends Pick<Overview, "uncovered"> {
  job: Job;
  problem: Problem;
  /** The bytes of the input file. */
  inputBytes: number;
  parts: readonly PreparedPart[];
  picks: Uint32Array;
  scores: Scores;
  weights?: number[];
  quotaColumns: string[];
  /** More rows whose ids are wanted. */
  fractionalRows: Uint32Array;
}

export interface ShownPicks
  extends Pick<PickedRows, "header" | "lines" | "ids" | "storedIds">,
    Pick<Details, "scatter" | "overview"> {
  fractionalIds: string[];
}

export async function showPicks(request: Request, runner: TaskRunner): Promise<ShownPicks> {
  const { job, problem, picks, weights, scores, fractionalRows } = request;
  const { gains, fit, spread } = scores;
  const figures = (fit ?? spread) && scores.figures?.nearness[0].rows ? scores.figures : undefined;
  const rowBytes = request.inputBytes / problem.rowCount;
  const termCount = sizesIn(problem.size).find(({ passes }) => passes)?.passes?.termCount;
  const plan = planOverview(job, problem, picks, {
    gains,
    weights,
    rowBytes,
    worst: figures?.nearness[0].worstTerms ?? [],
    representsInput: representsInput(job, problem, termCount ?? problem.rowCount),
  });
  const { shownPicks, sample, worstRows } = plan;
  const axes = axesOf(job, problem);
  const needsProjection = !axes && picks.length > 0;
  const space = needsProjection ? spaceToDraw(request.parts) : undefined;
  const numbers = needsProjection && !space ? featureColumns(job, plan.head) : [];

  const extra = [...sample, ...worstRows];
  const { points, forReport, ...picked } = await pickedRows(
    {
      table: problem.table,
      shown: shownColumnsOf(job),
      rowBytes,
      rows: concat(Uint32Array, [picks, extra, fractionalRows]),
      figures: weights ? [gains, weights] : [gains],
      axes: axes ? [axes.x, axes.y] : [],
      forReport: {
        places: [...shownPicks, ...indexes(extra.length).map((i) => picks.length + i)],
        texts: plan.columns,
        numbers,
      },
    },
    runner,
  );
  // This leaves only the picks in both lists.
  const [otherIds, otherPoints] = [picked.ids.splice(picks.length), points.splice(picks.length)];

  const drawn = Uint32Array.from([...shownPicks.map((place) => picks[place]), ...extra]);
  const projection = space
    ? await projectSpace(space, drawn, runner)
    : numbers.length > 0
      ? projectCells(job, forReport.numbers, numbers.length)
      : undefined;
  return {
    ...picked,
    fractionalIds: otherIds.slice(extra.length),
    scatter: axes && { ...axes, picks: points, others: plan.unpicked.map((i) => otherPoints[i]) },
    overview: buildOverview(job, plan, {
      cells: forReport.texts,
      worstIds: otherIds.slice(sample.length, extra.length).map(abridged),
      projection,
      worstPoints: otherPoints.slice(sample.length, extra.length),
      hasPicture: Boolean(axes ?? projection),
      figures,
      isDistance: fit?.measure !== "similarity",
      uncovered: request.uncovered,
      quotaColumns: request.quotaColumns,
    }),
  };
}
