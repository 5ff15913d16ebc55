/** `blockpick run --dry-run`. It reads the start of the table on this thread, calls no function and writes nothing. */

import { estimate } from "../driver/estimate/estimate.ts";
import { estimateSize } from "../driver/estimate/size-estimate.ts";
import { LocalExecutor } from "../driver/executors/local.ts";

import type { OpenJob } from "../driver/state/open-job.ts";
import type { Settings } from "../driver/state/record.ts";
import { estimateText } from "../report/estimate.ts";
import type { Files } from "../shared/storage/files.ts";
import { prettyJson } from "../shared/wording.ts";
import { localRunner } from "./local-runner.ts";
import type { Screen } from "./screen.ts";

export async function dryRun(
  opened: OpenJob,
  settings: Settings,
  files: Files,
  screen: Screen,
  json = false,
): Promise<void> {
  const { job, prices } = opened;
  const runner = localRunner(new LocalExecutor(1), prices, files, screen);

  const found = estimate(job, await estimateSize(opened, runner, files), settings, prices);
  screen.print(json ? prettyJson({ version: 1, dryRun: true, ...found }) : estimateText(found, settings));
}
