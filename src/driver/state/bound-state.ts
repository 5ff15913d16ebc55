import type { FractionalSet } from "../../constraints/intersection/max-weight.ts";
import type { DualStepResult } from "../../worker/dual-step.ts";

export interface ModularBound {
  constant: number;
  /**
   * Each row's weight. Absent while all are 0, which saves memory, because most jobs use only one of their three
   * modular bounds.
   */
  weights?: Float64Array;
}

/** The progress of the upper bound. Checkpoints store it, so it is plain data, and its field names cannot change. */
export interface BoundState {
  /** The value of the picks. `least` is the smallest bound so far. */
  value: number;
  least: number;
  margin: number;
  /**
   * The state of the dual steps, or absent if the job takes none. `aim` is the step size, and `prices` has each shard's
   * dual variables.
   */
  pricing?: {
    steps: number;
    /** What the parts that have no dual variables add to every bound. */
    fixed: ModularBound;
    last: FractionalSet & { bound: number };
    aim: number;
    idle: number;
    descent: number;
    prices: DualStepResult["prices"];
  };
}
