import type { Rules } from "./constraints/rules.ts";
import type { AlgorithmSpec } from "./job.ts";
import type { Source } from "./objectives/index.ts";

/** A job whose data has been read and checked. */
export interface Problem {
  /** The id of each row. */
  ids: readonly string[];
  source: Source;
  rules: Rules;
  algorithm: AlgorithmSpec;
}
