import type { FractionalSet } from "../../constraints/intersection/max-weight.ts";
import type { DualStepResult } from "../../worker/dual-step.ts";

export interface ModularBound {
  constant: number;
  /** Absent while they are all 0, since most jobs use one plane of three. */
  weights?: Float64Array;
}

/** Plain data, which points into the store. */
export interface BoundState {
  /** Of the picks. */
  value: number;
  least: number;
  margin: number;
  /** Absent when no price step is to follow. */
  pricing?: {
    steps: number;
    /** What the parts without prices add to every plane. */
    fixed: ModularBound;
    last: FractionalSet & { bound: number };
    aim: number;
    idle: number;
    descent: number;
    prices: DualStepResult["prices"];
  };
}
