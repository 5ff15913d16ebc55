/** Shows a run's progress and warnings by sending them to Python. */

import type { Screen } from "../cli/screen.ts";
import { ProgressDisplay, REDRAW_MS } from "../report/progress.ts";
import type { Link } from "./link.ts";

class SentProgress extends ProgressDisplay {
  private sentAt = -Infinity;

  constructor(private readonly link: Link) {
    super(process.stderr);
  }

  protected override show(_step: string, text: string, done = 1): void {
    if (performance.now() - this.sentAt < REDRAW_MS) return;
    this.sentAt = performance.now();
    this.link.send({ progress: text, done });
  }

  override say(text: string): void {
    this.link.send({ progress: text.split("\n")[0], done: null });
  }
}

export class PythonScreen implements Screen {
  readonly progress: ProgressDisplay;
  /** What the command printed, which is JSON. */
  printed = "";

  constructor(
    private readonly link: Link,
    private readonly reword: (message: string) => string,
  ) {
    this.progress = new SentProgress(link);
  }

  print(text: string): void {
    this.printed += text;
  }

  readonly warn = (message: string): void => this.link.send({ warning: this.reword(message) });

  showChoice(sheet: string): void {
    this.link.send({ choice: this.reword(sheet) });
  }

  onInterrupt(stop: (signal: NodeJS.Signals) => void): void {
    this.link.onStop = () => stop("SIGINT");
  }
}
