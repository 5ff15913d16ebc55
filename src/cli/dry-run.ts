/** `blockpick run --dry-run`. It reads the start of the table on this thread, calls no function and writes nothing. */

import { costOf } from "../driver/cost.ts";
import { TaskCrew } from "../driver/crew.ts";
import { estimate } from "../driver/estimate.ts";
import { LocalExecutor } from "../driver/executors/local.ts";
import { Ledger } from "../driver/ledger.ts";
import type { OpenJob } from "../driver/runs/open-job.ts";
import type { Settings } from "../driver/runs/record.ts";
import { shapeOf } from "../driver/shape.ts";
import { estimateText } from "../report/estimate.ts";
import type { Files } from "../shared/storage/files.ts";
import { prettyJson } from "../shared/wording.ts";

export async function dryRun(
  { job, inputs, prices }: OpenJob,
  settings: Settings,
  files: Files,
  json = false,
): Promise<void> {
  const executor = new LocalExecutor(1);
  const ledger = new Ledger({
    meter: files.meter,
    price: (usage) => costOf(usage, prices, executor.architecture),
  });
  const crew = new TaskCrew(executor, ledger, (message) => process.stderr.write(`Warning: ${message}\n`));
  const found = estimate(job, await shapeOf(job, inputs, crew, files), settings, prices);
  process.stdout.write(
    json ? prettyJson({ version: 1, dryRun: true, ...found }) : estimateText(found, settings),
  );
}
