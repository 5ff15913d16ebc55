/** `blockpick resume`. */

import { workersFor } from "../driver/executors/workers.ts";
import type { Observed } from "../driver/state/liveness.ts";
import { reopen } from "../driver/state/resume.ts";
import { InputError } from "../shared/errors.ts";
import { Files } from "../shared/storage/files.ts";
import { counted } from "../shared/wording.ts";
import { connect } from "./connect.ts";
import { drive } from "./drive.ts";
import type { DriveOptions } from "./options.ts";
import { standardScreen } from "./screen.ts";
import { lookUp } from "./status.ts";
import { Terminal } from "./terminal.ts";

export async function resume(out: string, options: DriveOptions, screen = standardScreen()): Promise<void> {
  const files = new Files();
  const terminal = new Terminal(screen, out, options.json);
  const found = await lookUp(out, files);
  const { job, inputs, jobFile } = found.record;
  let { exports } = found.record;
  if (options.output ?? options.rest) {
    if (!job || !inputs || options.detach)
      throw new InputError("--output and --rest need a run that has begun, and a command that waits for it.");
    ({ exports } = await (await import("./export.ts")).planExports(
      options,
      { job, inputs, jobFile },
      out,
      files,
    ));
  }
  await carryOn(found, options, terminal, files);
  if (exports && !options.detach) await (await import("./export.ts")).writeExports(exports, terminal, files);
}

async function carryOn(
  found: Observed,
  options: DriveOptions,
  terminal: Terminal,
  files: Files,
): Promise<void> {
  const { workers, maxCost, maxRounds, detach = false } = options;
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
    if (!reopened) return await carryOn(await lookUp(terminal.out, files), options, terminal, files);
    terminal.progress.say(`${alive ? "Taking over" : "Resuming"} after ${counted(standing.rounds, "round")}`);
    await drive(reopened.run, reopened.checkpoint, connection, terminal, { detach });
  } finally {
    await connection.executor.close();
  }
}
