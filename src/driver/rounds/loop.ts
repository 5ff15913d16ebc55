import type { Algorithm, Ending, Setting, State } from "../../algorithms/algorithm.ts";
import { startsWith } from "../../oracles/base/oracle.ts";
import { including } from "../../oracles/base/queries.ts";
import type { Ledger } from "../cost/ledger.ts";
import type { StopPoints } from "../executors/task-runner.ts";
import type { BatchOracle } from "./batch-oracle.ts";

/**
 * Runs an algorithm from `held.state` to its end. Each pass of the loop is one adaptive round, and one line of the
 * ledger. Between two rounds the state and the ledger agree, so the run can be stored or stopped there.
 */
export async function runRounds(
  algorithm: Algorithm,
  setting: Setting,
  held: { state?: State },
  { batchOracle, ledger, stopPoints }: { batchOracle: BatchOracle; ledger: Ledger; stopPoints: StopPoints },
): Promise<Ending> {
  const { included } = setting.constraints;
  held.state ??= algorithm.start(setting);
  for (;;) {
    const next = algorithm.plan(held.state, setting);
    if ("reason" in next) return next;
    await stopPoints.before();
    const { answers, queries } = await batchOracle.ask(including(next, included));
    const { state, note } = algorithm.reduce(held.state, answers, setting);
    if (!startsWith(state.picks, held.state.picks)) ledger.notePicksReplaced();
    held.state = state;
    ledger.round(note, included.length + state.picks.length, queries);
    stopPoints.after();
  }
}
