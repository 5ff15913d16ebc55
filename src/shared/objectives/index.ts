/** The list of objectives and of the shard layouts that they build. */
import type { Inputs } from "../inputs.ts";
import type { ObjectiveSpec } from "../job.ts";
import type { Oracle } from "../oracle.ts";
import { type CoverageSource, coverageShard, readCoverage } from "./coverage.ts";
import { DenseGains, type DenseShard } from "./dense-shard.ts";
import {
  type FacilityLocationSource,
  facilityLocationShard,
  readFacilityLocation,
} from "./facility-location.ts";
import type { ShardPosition } from "./objective.ts";
import { SparseGains, type SparseShard } from "./sparse-shard.ts";

export type Source = FacilityLocationSource | CoverageSource;
export type Shard = DenseShard | SparseShard;

export async function readObjective(spec: ObjectiveSpec, inputs: Inputs): Promise<Source> {
  switch (spec.type) {
    case "facility-location":
      return readFacilityLocation(spec, inputs);
    case "coverage":
      return readCoverage(spec, inputs);
  }
}

export function buildShard(source: Source, position: ShardPosition): Shard {
  switch (source.type) {
    case "facility-location":
      return facilityLocationShard(source, position);
    case "coverage":
      return coverageShard(source, position);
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
