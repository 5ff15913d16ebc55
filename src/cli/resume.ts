/** `blockpick resume`. */

import { workersFor } from "../driver/executors/workers.ts";
import { reopen } from "../driver/state/resume.ts";
import { Files } from "../shared/storage/files.ts";
import { counted } from "../shared/wording.ts";
import { connect } from "./connect.ts";
import { drive } from "./drive.ts";
import type { DriveOptions } from "./options.ts";
import { lookUp } from "./status.ts";
import { Terminal } from "./terminal.ts";

export async function resume(out: string, options: DriveOptions): Promise<void> {
  const { workers, maxCost, maxRounds, detach = false } = options;
  const files = new Files();
  const terminal = new Terminal(out, options.json);
  const found = await lookUp(out, files);
  const { status, settings, machine, standing } = found.record;
  workersFor(settings.executor, options);

  const alive = status === "running" && !found.abandoned;
  const unchanged = (workers ?? maxCost ?? maxRounds) === undefined;
  if (machine && (status === "done" || (alive && unchanged))) {
    terminal.catchSignals();
    return (await import("./machine.ts")).watch(found, files, terminal, detach);
  }
  if (status === "done") return terminal.showResult(files);

  const connection = await connect({ ...settings, workers: workers ?? settings.workers }, files);
  try {
    const reopened = await reopen(found, { workers, maxCost, maxRounds }, files);
    if (!reopened) return await resume(out, options);
    terminal.progress.say(`${alive ? "Taking over" : "Resuming"} after ${counted(standing.rounds, "round")}`);
    await drive(reopened.run, reopened.checkpoint, connection, terminal, { detach });
  } finally {
    await connection.executor.close();
  }
}
