/** The caps on a run: --max-rounds and --max-cost. */

import type { Ledger, Phase } from "../cost/ledger.ts";
import type { StopPoints } from "../executors/task-runner.ts";
import type { Settings } from "./record.ts";

export class CapReached extends Error {
  constructor(readonly cap: "maxCost" | "maxRounds") {
    super(cap);
  }
}

/** The assumed cost of the first round, as a fraction of the cost of preparing, which handles each entry many times. */
const FIRST_ROUND_FRACTION = 1 / 8;

/**
 * The likely cost of one more round and of finishing the run. Scoring the picks and bounding them take about a round
 * each. Fetching and writing their rows costs less than reading the table did.
 */
function reserveOf({ lines, rounds, maxRoundCost, keptBack }: Ledger): number {
  const costOf = (phase: Phase): number => lines.find(({ kind }) => kind === phase)?.cost.dollars ?? 0;
  return (
    keptBack + costOf("read") + 3 * (rounds > 0 ? maxRoundCost : FIRST_ROUND_FRACTION * costOf("prepare"))
  );
}

/** Wraps `stopPoints`, so that the run also stops before any task or round that would pass a cap. */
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
