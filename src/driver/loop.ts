import type { Algorithm, Ending, Setting } from "./algorithms/algorithm.ts";
import type { Executor } from "./executors/executor.ts";
import type { Ledger } from "./ledger.ts";

/** Runs an algorithm to its end. Each pass is one adaptive round, and one line of the ledger. */
export async function runRounds(
  algorithm: Algorithm,
  setting: Setting,
  executor: Executor,
  ledger: Ledger,
): Promise<{ picks: Uint32Array; ending: Ending }> {
  let state = algorithm.start(setting);
  for (;;) {
    const next = algorithm.plan(state, setting);
    if ("reason" in next) return { picks: state.picks, ending: next };
    const answered = await executor.answer(next);
    const reduced = algorithm.reduce(state, answered.answers, setting);
    state = reduced.state;
    ledger.round(reduced.note, state.picks.length, answered);
  }
}
