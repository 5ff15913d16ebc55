import type { LogLine, PhaseLine } from "../driver/ledger.ts";
import { counted, formatNumber } from "../shared/wording.ts";

const BAR_WIDTH = 20;
const REDRAW_MS = 50;
const QUIET_MS = 5000;
const PLAIN_STEPS = 10;
const CLEAR_LINE = "\r\x1b[K";

type Output = Pick<NodeJS.WriteStream, "write"> & { isTTY?: boolean; columns?: number };

/** Live progress: one line redrawn on a terminal, and elsewhere a line for each tenth of the picks or long wait. */
export class Progress {
  /** The size of a full selection. */
  target = 0;
  private shownAt = -Infinity;
  private shownStep = -1;
  private barShown = false;

  constructor(private readonly output: Output) {}

  show(line: LogLine): void {
    if (!("round" in line)) {
      const text = describePhase(line);
      if (text) this.say(`${text} in ${line.time.toFixed(2)} s`);
      return;
    }
    const done = line.selected / this.target;
    const step = Math.floor(done * PLAIN_STEPS);
    const waited = performance.now() - this.shownAt;
    const { isTTY, columns } = this.output;
    if (isTTY ? waited < REDRAW_MS : step === this.shownStep && waited < QUIET_MS) return;
    this.shownAt = performance.now();
    this.shownStep = step;

    const picked = `${formatNumber(line.selected)} of ${formatNumber(this.target)} picked`;
    const text = `Round ${formatNumber(line.round)}: ${picked}, gain threshold ${formatNumber(line.lambda)}`;
    if (!isTTY) {
      this.say(text);
      return;
    }
    const bar = "█".repeat(Math.round(done * BAR_WIDTH)).padEnd(BAR_WIDTH, "░");
    this.output.write(CLEAR_LINE + `${bar} ${text}`.slice(0, (columns || 80) - 1));
    this.barShown = true;
  }

  say(text: string): void {
    this.clear();
    this.output.write(`${text}\n`);
  }

  clear(): void {
    if (this.barShown) this.output.write(CLEAR_LINE);
    this.barShown = false;
  }
}

function describePhase({ kind, rows, cost }: PhaseLine): string | undefined {
  if (kind === "read") return `Read ${counted(rows, "row")}`;
  if (kind === "prepare") return "Prepared the objective";
  return kind === "load" && cost.s3Puts > 0 ? "Uploaded it to S3" : undefined;
}
