import { costOf } from "../driver/cost/cost.ts";
import { Ledger } from "../driver/cost/ledger.ts";
import type { Prices } from "../driver/cost/prices.ts";
import type { Executor } from "../driver/executors/executor.ts";
import { JournalingRunner } from "../driver/executors/task-runner.ts";
import type { Files } from "../shared/storage/files.ts";
import type { Screen } from "./screen.ts";

/** A task runner for a command that reads a job's data without starting a run. It keeps no checkpoint. */
export function localRunner(
  executor: Executor,
  prices: Prices,
  { meter }: Files,
  screen: Screen,
): JournalingRunner {
  const ledger = new Ledger({ meter, price: (usage) => costOf(usage, prices, executor.architecture) });
  return new JournalingRunner(executor, ledger, screen.warn);
}
