/** The terminal of a command that waits for a run: it shows progress and results, and handles Ctrl-C. */

import type { Result } from "../driver/finish/result.ts";
import { readText } from "../input/documents/small-file.ts";
import type { ProgressDisplay } from "../report/progress.ts";
import { summary } from "../report/summary.ts";
import { statusAfter } from "../shared/signals.ts";
import type { Files } from "../shared/storage/files.ts";
import { inFolder } from "../shared/storage/location.ts";
import { shellWord } from "../shared/wording.ts";
import type { Screen } from "./screen.ts";

export class Terminal {
  readonly progress: ProgressDisplay;
  private readonly interruption = new AbortController();
  readonly signal = this.interruption.signal;

  /** `out` is the folder as the user named it. */
  constructor(
    readonly screen: Screen,
    readonly out: string,
    readonly json = false,
  ) {
    this.progress = screen.progress;
  }

  /** From here on, an interruption asks the run to stop. */
  catchSignals(): void {
    this.screen.onInterrupt((signal) => this.interruption.abort(signal));
  }

  /** Shows lines that are meant for a person. With --json they must stay out of the answer. */
  tell(lines: string): void {
    if (this.json) this.progress.say(lines.trimEnd());
    else this.screen.print(lines);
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
    this.tell(summary(result, this.out));
    if (result.partial)
      this.progress.say(`To go on without that limit, or with a higher one: ${this.command("resume")}`);
    if (this.json) this.screen.print(text);
  }
}
