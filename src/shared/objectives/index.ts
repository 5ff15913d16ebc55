/** The list of objectives, of the tasks that prepare them, and of the shard layouts that they build. */
import type { PieceReader } from "../inputs.ts";
import type { ObjectiveSpec } from "../job/objectives.ts";
import type { Oracle } from "../oracle.ts";
import type { Relaxation } from "../rounds/messages.ts";
import type { Task } from "../task.ts";
import { coverage, itemWeights } from "./coverage.ts";
import { COVERAGE_TASKS } from "./coverage-shards.ts";
import { CUT_TASKS, cut } from "./cut.ts";
import { type CutShard, ExpectedCut } from "./cut-shard.ts";
import { DenseGains, type DenseShard } from "./dense-shard.ts";
import { EDGE_TASKS, edgeTable } from "./edges.ts";
import { ExpectedBest } from "./expected-best.ts";
import { FACILITY_TASKS, facilityLocation } from "./facility/index.ts";
import { CERTAIN, RelaxedGains } from "./multilinear.ts";
import type { Objective } from "./objective.ts";
import { own, valuesTask } from "./own.ts";
import { SparseGains, type SparseShard } from "./sparse-shard.ts";

export type Shard = DenseShard | SparseShard | CutShard;

export const OBJECTIVE_TASKS: Task[] = [
  ...FACILITY_TASKS,
  ...EDGE_TASKS,
  ...COVERAGE_TASKS,
  ...CUT_TASKS,
  valuesTask,
];
export const SIDE_TABLE_READERS: PieceReader[] = [itemWeights, edgeTable];

/** Only the objective itself looks inside its content and its source. */
export function objectiveFor({ type }: ObjectiveSpec): Objective<ObjectiveSpec, unknown, unknown> {
  switch (type) {
    case "facility-location":
      return facilityLocation;
    case "coverage":
      return coverage;
    case "cut":
      return cut;
    case "module":
    case "lambda":
      return own;
  }
}

export function openShard(shard: Shard, relaxation?: Relaxation): Oracle {
  if (shard.kind === "cut") return new RelaxedGains(new ExpectedCut(shard), relaxation ?? CERTAIN);
  if (relaxation) return new RelaxedGains(new ExpectedBest(shard), relaxation);
  return shard.kind === "dense" ? new DenseGains(shard) : new SparseGains(shard);
}
