import type { BoundLine, PhaseLine, SearchLine } from "../driver/cost/ledger.ts";
import type { Progress, Step } from "../driver/state/record.ts";
import { counted, formatNumber, formatSeconds } from "../shared/wording.ts";

const BAR_WIDTH = 20;
export const REDRAW_MS = 50;
const QUIET_MS = 5000;
const PLAIN_STEPS = 10;
const CLEAR_LINE = "\r\x1b[K";

type Output = Pick<NodeJS.WriteStream, "write"> & { isTTY?: boolean; columns?: number };

type RoundProgress = Pick<Progress, "rounds" | "selected" | "target" | "lambda"> & {
  run?: string;
  kind?: string;
  time?: number;
};

/**
 * Shows live progress. On a terminal it redraws one line. Elsewhere it prints a line for each tenth of the picks, or
 * after a long wait.
 */
export class ProgressDisplay {
  private shownAt = -Infinity;
  private shownStep = "";
  private barShown = false;
  private bounds = 0;
  private moves = 0;
  /** The seconds of the rounds since the last phase ended. Preparing a reduced problem takes several. */
  private roundSeconds = 0;

  constructor(private readonly output: Output) {}

  phase(line: PhaseLine | BoundLine | SearchLine): void {
    if (line.kind === "search") {
      this.moves += line.moves;
      this.show(
        "search",
        `Local search: ${counted(this.moves, "move")} have gained ${formatNumber(line.gain)}`,
      );
      return;
    }
    if (line.kind === "bound") {
      // Skip the first bound, which the summary shows. Each later one comes from a dual step.
      if (this.bounds++ > 0)
        this.show(
          "bound",
          `Dual step ${this.bounds - 1}: the best possible value is at most ${formatNumber(line.upperBound)}`,
        );
      return;
    }
    const text = describePhase(line);
    if (text) this.say(`${text} in ${(this.roundSeconds + line.time).toFixed(2)} s`);
    this.roundSeconds = 0;
  }

  round(progress: RoundProgress): void {
    this.roundSeconds += progress.time ?? 0;
    const done = progress.selected / (progress.target || 1);
    this.show(`${progress.run} ${Math.floor(done * PLAIN_STEPS)}`, describeRound(progress), done);
  }

  /** Shows a long step. Elsewhere than on a terminal, it does so only after a long silence. */
  step(step: Step): void {
    if (this.shownAt === -Infinity && !this.output.isTTY) this.shownAt = performance.now();
    this.show(this.shownStep, describeStep(step), step.done / step.total);
  }

  protected show(step: string, text: string, done = 1): void {
    const waited = performance.now() - this.shownAt;
    const { isTTY, columns } = this.output;
    if (isTTY ? waited < REDRAW_MS : step === this.shownStep && waited < QUIET_MS) return;
    this.shownAt = performance.now();
    this.shownStep = step;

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

export function describeStep({ doing, done, total, secondsLeft }: Step): string {
  const rough = (seconds: number): string =>
    seconds < 100 ? `${Math.ceil(seconds)} s` : formatSeconds(seconds);
  return `${doing}: ${Math.floor((100 * done) / total)}%${secondsLeft === null ? "" : `, about ${rough(secondsLeft)} left`}`;
}

function describeRound({ rounds, selected, target, lambda, run, kind }: RoundProgress): string {
  const picked = `${formatNumber(selected)} of ${formatNumber(target)} picked`;
  const name = run ?? (lambda > 0 ? undefined : kind);
  const threshold =
    kind === "farthest" || kind === "include" || kind === "neighbours" ? "distance" : "gain threshold";
  return `Round ${formatNumber(rounds)}${name ? ` (${name})` : ""}: ${picked}${lambda > 0 ? `, ${threshold} ${formatNumber(lambda)}` : ""}`;
}

function describePhase({ kind, rows, cached }: PhaseLine): string | undefined {
  if (cached) return "Took the prepared objective from the cache";
  if (kind === "load") return "Copied the input to the stack's bucket";
  if (kind === "read") return `Read ${counted(rows ?? 0, "row")}`;
  return kind === "prepare" ? "Prepared the objective" : undefined;
}
