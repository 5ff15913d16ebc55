/** The list of objectives, and of the tasks that prepare them. */
import type { PieceReader } from "../inputs.ts";
import type { ObjectiveSpec } from "../job/objectives.ts";
import type { Task } from "../task.ts";
import { COLUMN_TASKS, columnTerms } from "./column-terms.ts";
import { coverage, itemWeights } from "./coverage.ts";
import { COVERAGE_TASKS } from "./coverage-shards.ts";
import { CUT_TASKS, cut } from "./cut.ts";
import { EDGE_TASKS, edgeTable } from "./edges.ts";
import { featureTable } from "./facility/feature-sets.ts";
import { FACILITY_TASKS, similarities } from "./facility/index.ts";
import { KERNEL_TASKS, logDeterminant } from "./log-determinant.ts";
import { mixtureOf } from "./mixture.ts";
import type { Objective } from "./objective.ts";
import { own, valuesTask } from "./own.ts";
import { score } from "./score.ts";
import { joinScoresTask } from "./score-shard.ts";

export const OBJECTIVE_TASKS: Task[] = [
  ...FACILITY_TASKS,
  ...EDGE_TASKS,
  ...COVERAGE_TASKS,
  ...CUT_TASKS,
  ...COLUMN_TASKS,
  ...KERNEL_TASKS,
  joinScoresTask,
  valuesTask,
];
export const SIDE_TABLE_READERS: PieceReader[] = [itemWeights, edgeTable, featureTable];

/** Only the objective itself looks inside its content and its source. */
export function objectiveFor({ type }: ObjectiveSpec): Objective<ObjectiveSpec, unknown, unknown> {
  switch (type) {
    case "facility-location":
    case "saturated-coverage":
    case "graph-cut":
      return similarities;
    case "log-determinant":
      return logDeterminant;
    case "feature-based":
    case "probabilistic-coverage":
      return columnTerms;
    case "coverage":
      return coverage;
    case "score":
      return score;
    case "cut":
      return cut;
    case "mixture":
      return mixtureOf(objectiveFor);
    case "module":
    case "lambda":
      return own;
  }
}
