/** What a run found. docs/reference/results.md describes each field. */

import type { Compared } from "../../algorithms/algorithm.ts";
import type { Guarantee } from "../../algorithms/guarantees.ts";
import type { AlgorithmSpec } from "../../job/schema.ts";
import type { Graph } from "../../oracles/shards/size.ts";
import type { Effort } from "../../schema/efforts.ts";
import type { Ref } from "../../shared/storage/store.ts";
import type { LogLine, Spent } from "../cost/ledger.ts";
import type { ExecutorName } from "../executors/executor.ts";
import type { Details } from "./details.ts";
import type { Representatives } from "./representation.ts";
import type { Stop } from "./stop.ts";

/** How near a row is to its nearest pick. `rows` is set if only a sample of that many rows was measured. */
export interface Fit {
  measure: "distance" | "similarity";
  unit?: string;
  mean: number;
  worst: number;
  rows?: number;
  /** Set under a radius: the fraction of the rows' weight that is within it, for the picks and for random picks. */
  within?: { radius: number; share: number; randomShare: number };
  /** The averages over `sets` sets of random picks. */
  random: { mean: number; worst: number; sets: number; rows?: number };
  /** Set if the value is the rows' total weight times this constant less `mean`. */
  constant?: number;
  /** The upper bound as a distance: no allowed selection has a lower mean. */
  leastMean?: number;
}

/** The contents of result.json. */
export interface Result extends Spent {
  version: 1;
  value: number;
  /** The mean value of as many random picks. Absent where `fit` compares the picks with those. */
  randomValue?: number;
  fit?: Fit;
  /** For coverage: how many items there are and how many the picks miss, their total weight, and the share of it that is covered. */
  coverage?: { items: number; uncovered: number; weight: number; share: number };
  /** For the objective `spread`. `leastRadius` is proven: no allowed selection has a smaller radius. */
  spread?: { radius: number; leastGap: number; leastRadius?: number; unit?: string; approximate?: true };
  partial: boolean;
  upperBound: number | null;
  /** Set if the value meets the upper bound, apart from rounding. */
  optimal?: true;
  /**
   * The local search of `effort: best`. `rounds` and `queries` do not include it. `gain` is what it added to the value.
   */
  search?: { method: "annealing" | "exchanges"; moves: number; gain: number; time: number; dollars: number };
  /** What computing the upper bound took. `rounds` and `queries` do not include it. */
  bounding?: { rounds: number; queries: number; time: number; dollars: number; assumes?: string };
  guarantee: Guarantee | null;
  stop: Stop;
  rounds: number;
  queries: number;
  rows: number;
  dropped?: number;
  graph?: Graph;
  parts?: { type: string; weight: number; value: number }[];
  budgets?: { cost: string; max: number; spent: number }[];
  p: number;
  effort?: Effort;
  algorithm: AlgorithmSpec;
  executor: ExecutorName;
  workers: number;
  /** The back end of the workers' kernels. Release 98a22eb did not write it. */
  kernels?: string;
  warnings: string[];
  compared?: Compared[];
  /** Set if exchanges or a new order followed greedy: how many of the picks are not greedy's. */
  exchanged?: number;
  selected: string[];
  /** The picks' positions in the input, from 0. Release 98a22eb did not write them. */
  indexes?: number[];
  gains: number[];
  weights?: number[];
  fractional?: {
    value: number;
    exact: boolean;
    guarantee: Guarantee | null;
    ids: string[];
    chances: number[];
  };
}

/** All that a report is drawn from. */
export interface RunData {
  result: Result;
  details: Details;
  lines: readonly LogLine[];
}

export interface Outcome extends RunData {
  header: readonly string[];
  /** The lines of selection.csv after its header, in blocks. */
  rows: Ref<Uint8Array>[];
  representatives?: Representatives;
}
