import type { Note } from "./algorithms/algorithm.ts";
import { addCosts, type Cost, FREE } from "./cost.ts";

const LOG_VERSION = 1;

/** What a step took from the executor. */
export interface Spent {
  /** Tasks given to workers, whether threads or Lambdas. */
  invocations: number;
  cost: Cost;
}

export const NOTHING_SPENT: Spent = { invocations: 0, cost: FREE };

interface LineBase extends Spent {
  version: typeof LOG_VERSION;
  /** Wall-clock seconds. */
  time: number;
}

/** Work that no choice waits on round by round: before the first round, or scoring the finished selection. */
export type Phase = "read" | "prepare" | "load" | "evaluate";
export interface PhaseLine extends LineBase {
  kind: Phase;
  rows: number;
}

export interface RoundLine extends LineBase, Note {
  round: number;
  /** The size of the selection after the round. */
  selected: number;
  queries: number;
}

/** A line of rounds.jsonl. */
export type LogLine = PhaseLine | RoundLine;

/** The record of a run. Every total in a result is a sum over its lines, and every moment is in one line's time. */
export class Ledger {
  readonly lines: LogLine[] = [];
  rounds = 0;
  queries = 0;
  cost = FREE;
  time = 0;
  private lastLineAt = performance.now();

  constructor(private readonly onLine: (line: LogLine) => void = () => {}) {}

  phase(kind: Phase, rows: number, spent: Spent = NOTHING_SPENT): void {
    this.add({ version: LOG_VERSION, kind, rows, ...this.close(spent) });
  }

  round(note: Note, selected: number, spent: Spent & { queries: number }): void {
    const { queries } = spent;
    this.queries += queries;
    this.add({
      version: LOG_VERSION,
      round: ++this.rounds,
      ...note,
      selected,
      queries,
      ...this.close(spent),
    });
  }

  private close({ invocations, cost }: Spent): Omit<LineBase, "version"> {
    const now = performance.now();
    const time = Math.round((now - this.lastLineAt) * 1e3) / 1e6;
    this.lastLineAt = now;
    this.time += time;
    this.cost = addCosts(this.cost, cost);
    return { invocations, time, cost };
  }

  private add(line: LogLine): void {
    this.lines.push(line);
    this.onLine(line);
  }
}
