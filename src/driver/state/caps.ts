/** --max-rounds and --max-cost. */

import type { Ledger, Phase } from "../cost/ledger.ts";
import type { StopPoints } from "../executors/task-runner.ts";
import type { Settings } from "./record.ts";

export class CapReached extends Error {
  constructor(readonly cap: "maxCost" | "maxRounds") {
    super(cap);
  }
}

/** Until a round has shown its cost, it is taken to be this share of preparing, which handles each entry many times. */
const FIRST_ROUND_FRACTION = 1 / 8;

/**
 * What one more round and the end of the run are likely to cost. Scoring the picks and their bound are
 * about a round each, and fetching
 * and writing their rows is less than reading the table was.
 */
function reserveOf({ lines, rounds, maxRoundCost }: Ledger): number {
  const costOf = (phase: Phase): number => lines.find(({ kind }) => kind === phase)?.cost.dollars ?? 0;
  return costOf("read") + 3 * (rounds > 0 ? maxRoundCost : FIRST_ROUND_FRACTION * costOf("prepare"));
}

/** `stopPoints`, which also stops before a task or a round that would pass a cap. */
export function capped(
  stopPoints: StopPoints,
  ledger: Ledger,
  { maxCost, maxRounds }: Pick<Settings, "maxCost" | "maxRounds">,
): StopPoints {
  return {
    async before() {
      if (maxRounds !== undefined && ledger.rounds >= maxRounds) throw new CapReached("maxRounds");
      if (maxCost !== undefined && ledger.dollars + reserveOf(ledger) > maxCost)
        throw new CapReached("maxCost");
      await stopPoints.before();
    },
    after: () => stopPoints.after(),
  };
}
