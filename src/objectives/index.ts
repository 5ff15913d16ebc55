/** The list of objectives, and of the tasks that prepare them. */

import { joinScoresTask } from "../oracles/shards/score-shard.ts";
import type { Task } from "../shared/tasks/task.ts";
import { featureTable } from "../similarity/features/feature-sets.ts";
import type { PieceReader } from "../table/chunks.ts";
import { EDGE_TASKS, edgeTable } from "../table/edges.ts";
import { COLUMN_TASKS, columnTerms } from "./base/column-terms.ts";
import { own, valuesTask } from "./base/custom.ts";
import type { Objective } from "./base/preparation.ts";
import { FACILITY_TASKS, similarities } from "./base/similarities.ts";
import { coverage, itemWeights } from "./coverage/preparation.ts";
import { COVERAGE_TASKS } from "./coverage/shards.ts";
import { CUT_TASKS, cut } from "./cut/preparation.ts";
import { KERNEL_TASKS, logDeterminant } from "./log-determinant/preparation.ts";
import { mixtureOf } from "./mixture.ts";
import type { ObjectiveSpec } from "./schema.ts";
import { score } from "./score/preparation.ts";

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
