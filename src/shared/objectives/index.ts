/** The list of objectives, of the tasks that prepare them, and of the shard layouts that they build. */
import type { PieceReader } from "../inputs.ts";
import type { ObjectiveSpec } from "../job.ts";
import type { Oracle } from "../oracle.ts";
import type { Task } from "../task.ts";
import { ALL_PAIRS_TASKS } from "./all-pairs.ts";
import { coverage, itemWeights } from "./coverage.ts";
import { COVERAGE_TASKS } from "./coverage-shards.ts";
import { DenseGains, type DenseShard } from "./dense-shard.ts";
import { diameterTask, facilityLocation } from "./facility-location.ts";
import { NEIGHBOUR_TASKS } from "./neighbours.ts";
import type { Objective } from "./objective.ts";
import { SparseGains, type SparseShard } from "./sparse-shard.ts";

export type Shard = DenseShard | SparseShard;

export const OBJECTIVE_TASKS: Task[] = [
  diameterTask,
  ...ALL_PAIRS_TASKS,
  ...NEIGHBOUR_TASKS,
  ...COVERAGE_TASKS,
];
export const SIDE_TABLE_READERS: PieceReader[] = [itemWeights];

/** Only the objective itself looks inside its content and its source. */
export function objectiveFor({ type }: ObjectiveSpec): Objective<ObjectiveSpec, unknown, unknown> {
  switch (type) {
    case "facility-location":
      return facilityLocation;
    case "coverage":
      return coverage;
  }
}

export function openShard(shard: Shard): Oracle {
  switch (shard.kind) {
    case "dense":
      return new DenseGains(shard);
    case "sparse":
      return new SparseGains(shard);
  }
}
