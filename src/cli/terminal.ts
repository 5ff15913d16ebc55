/** The terminal of a command that waits for a run: it shows progress and results, and handles Ctrl-C. */

import type { Result } from "../driver/finish/result.ts";
import { readText } from "../input/documents/small-file.ts";
import { ProgressDisplay } from "../report/progress.ts";
import { summary } from "../report/summary.ts";
import { statusAfter } from "../shared/signals.ts";
import type { Files } from "../shared/storage/files.ts";
import { inFolder } from "../shared/storage/location.ts";
import { shellWord } from "../shared/wording.ts";

/**
 * npm forwards a signal that the terminal has also sent us directly. A second signal within this time counts as the
 * same one.
 */
const ECHO_MS = 500;

export class Terminal {
  readonly progress = new ProgressDisplay(process.stderr);
  private readonly interruption = new AbortController();
  readonly signal = this.interruption.signal;

  /** `out` is the folder as the user named it. */
  constructor(
    readonly out: string,
    readonly json = false,
  ) {}

  /** From here on, a first signal asks the run to stop, and a second ends the process. */
  catchSignals(): void {
    let firstAt = Infinity;
    const onSignal = (signal: NodeJS.Signals): void => {
      if (performance.now() - firstAt > ECHO_MS) process.exit(statusAfter(signal));
      if (this.signal.aborted) return;
      firstAt = performance.now();
      this.interruption.abort(signal);
    };
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, onSignal);
  }

  command(name: string): string {
    return `blockpick ${name} ${shellWord(this.out)}`;
  }

  interrupted(message: string): void {
    this.progress.say(message);
    process.exitCode = statusAfter(this.signal.reason);
  }

  async showResult(files: Files): Promise<void> {
    this.showResultText(await readText(inFolder(this.out, "result.json"), files));
  }

  showResultText(text: string): void {
    const result: Result = JSON.parse(text);
    this.progress.clear();
    (this.json ? process.stderr : process.stdout).write(summary(result, this.out));
    if (result.partial)
      this.progress.say(`To go on without that limit, or with a higher one: ${this.command("resume")}`);
    if (this.json) process.stdout.write(text);
  }
}
