import type { Note } from "../../algorithms/algorithm.ts";
import type { QueryCounts } from "../../oracles/base/queries.ts";
import { sum } from "../../shared/arrays.ts";
import { addTo, type Meter, newMeter, type Usage } from "../../shared/usage.ts";
import type { Cost } from "./cost.ts";

const LOG_VERSION = 1;

/** The work, time and money of one line of the log, or of a whole run. */
export interface Spent {
  invocations: number;
  retries: number;
  coldStarts: number;
  /** The number of sets whose value a custom objective was asked for. Absent when there were none. */
  oracleCalls?: number;
  /** The most memory that a Lambda worker had held, in Lambda's megabytes. Absent when none ran. */
  workerPeakMb?: number;
  /** Wall-clock seconds during which a driver was at work. */
  time: number;
  cost: Cost;
}

interface LineBase extends Spent {
  version: typeof LOG_VERSION;
  /** How long the driver waited for a task, retries included. Absent when there were none. */
  taskSeconds?: { median: number; slowest: number };
  /** Set if this line replaced the earlier picks, and did not just add to them. */
  replaced?: true;
}

/** The steps before the first round and after the last. They are billed, but are not adaptive rounds. */
export type Phase = "load" | "read" | "prepare" | "evaluate" | "write";
export interface PhaseLine extends LineBase {
  kind: Phase;
  /** The number of rows handled. Null for `load`, which comes before any row is read. */
  rows: number | null;
  /** Set on `prepare` if the prepared data came from the cache. */
  cached?: true;
}

export interface RoundLine extends LineBase, Note {
  round: number;
  /** The size of the selection after the round. */
  selected: number;
  queries: number;
  queriesByKind: QueryCounts;
}

/** A round that computes the upper bound. No pick depends on it, so it is not counted among the selection's rounds. */
export interface BoundLine extends LineBase {
  kind: "bound";
  /** The number of rows, each of which is measured once. */
  rows: number;
  /** The smallest upper bound so far. */
  upperBound: number;
}

/** A step of the local search of `effort: best`. It is not counted among the selection's rounds. */
export interface SearchLine extends LineBase {
  kind: "search";
  moves: number;
  /** How much more the best set so far is worth than the one that the search began with. */
  gain: number;
  /** The size of the selection after the step. */
  selected: number;
}

/** A line of rounds.jsonl. */
export type LogLine = PhaseLine | RoundLine | BoundLine | SearchLine;

export const isSearch = (line: LogLine): line is SearchLine => line.kind === "search";

export const isBound = (line: LogLine): line is BoundLine => line.kind === "bound";

/** What has been spent since the last line, and belongs to the next. */
export interface Pending {
  meter: Meter;
  seconds: number;
}

export interface Books {
  /** The running counts. The ledger resets them each time it writes a line. */
  meter: Meter;
  price(usage: Usage): Cost;
  /** The driver's memory, if the driver is itself a Lambda. It is then billed while it waits for workers. */
  driverMb?: number;
  /** When this driver began work, by `performance.now()`. */
  since?: number;
  onLine?(line: LogLine): void;
}

const toMicrosecond = (seconds: number): number => Math.round(seconds * 1e6) / 1e6;

/** The record of a run. Every total in a result is a sum over its lines. */
export class Ledger {
  readonly lines: LogLine[] = [];
  rounds = 0;
  /** How many of the rounds were passes over the rows. */
  passes = 0;
  queries = 0;
  lastRound?: RoundLine;
  /** The cost of the costliest round so far, in dollars. */
  maxRoundCost = 0;
  /** The dollars that --max-cost keeps back for the last passes over all rows. */
  keptBack = 0;
  private readonly closed = newMeter();
  private closedSeconds = 0;
  private seconds = 0;
  private tickedAt: number;
  private taskSeconds: number[] = [];
  private replaced = false;

  constructor(
    private readonly books: Books,
    earlier?: { lines: readonly LogLine[]; pending: Pending },
  ) {
    this.tickedAt = books.since ?? performance.now();
    for (const line of earlier?.lines ?? []) this.enter(line);
    addTo(books.meter, earlier?.pending.meter ?? {});
    this.seconds = earlier?.pending.seconds ?? 0;
  }

  /** The sum of all the lines. */
  get total(): Spent {
    return this.spent(this.closed, this.closedSeconds);
  }

  /** The cost so far, including what is not in a line yet. */
  get dollars(): number {
    return this.books.price(addTo(this.pending().meter, this.closed)).dollars;
  }

  pending(): Pending {
    const now = performance.now();
    const elapsed = (now - this.tickedAt) / 1000;
    this.tickedAt = now;
    this.seconds += elapsed;
    this.books.meter.gbSeconds += (elapsed * (this.books.driverMb ?? 0)) / 1024;
    return { meter: { ...this.books.meter }, seconds: this.seconds };
  }

  task(seconds: number): void {
    this.books.meter.invocations++;
    this.taskSeconds.push(seconds);
  }

  keepBack(usage: Partial<Usage>): void {
    this.keptBack = this.books.price(addTo(newMeter(), usage)).dollars;
  }

  notePicksReplaced(): void {
    this.replaced = true;
  }

  /** Writes the line for a phase. `ahead` counts the requests that will be made after the line is written. */
  phase(kind: Phase, rows: number | null, ahead: Partial<Usage> = {}): void {
    addTo(this.books.meter, ahead);
    this.add({ version: LOG_VERSION, kind, rows, ...this.close() });
  }

  cached(rows: number): void {
    this.add({ version: LOG_VERSION, kind: "prepare", rows, cached: true, ...this.close() });
  }

  bound(rows: number, upperBound: number): void {
    this.add({ version: LOG_VERSION, kind: "bound", rows, upperBound, ...this.close() });
  }

  search(moves: number, gain: number, selected: number): void {
    this.add({ version: LOG_VERSION, kind: "search", moves, gain, selected, ...this.close() });
  }

  round(note: Note, selected: number, queriesByKind: QueryCounts): void {
    const counts = { selected, queries: sum(Object.values(queriesByKind)), queriesByKind };
    this.add({ version: LOG_VERSION, round: this.rounds + 1, ...note, ...counts, ...this.close() });
  }

  /** Writes the round for a pass that measured `rows` rows. */
  pass(kind: string, rows: number, selected: number): void {
    this.round({ kind, lambda: 0, candidates: 0, sampled: 0, kept: 0 }, selected, { pass: rows });
  }

  private close(): Omit<LineBase, "version"> {
    const { meter, seconds } = this.pending();
    const tasks = this.taskSeconds.sort((a, b) => a - b).map(toMicrosecond);
    Object.assign(this.books.meter, newMeter());
    this.seconds = 0;
    this.taskSeconds = [];
    const taskSeconds = { median: tasks[(tasks.length - 1) >>> 1], slowest: tasks[tasks.length - 1] };
    const { replaced } = this;
    this.replaced = false;
    return {
      ...this.spent(meter, seconds),
      ...(tasks.length > 0 && { taskSeconds }),
      ...(replaced && { replaced }),
    };
  }

  private spent(meter: Meter, seconds: number): Spent {
    const { invocations, retries, coldStarts, oracleCalls, workerPeakMb } = meter;
    return {
      invocations,
      retries,
      coldStarts,
      ...(oracleCalls > 0 && { oracleCalls }),
      ...(workerPeakMb > 0 && { workerPeakMb }),
      time: toMicrosecond(seconds),
      cost: this.books.price(meter),
    };
  }

  private add(line: LogLine): void {
    this.enter(line);
    this.books.onLine?.(line);
  }

  private enter(line: LogLine): void {
    const { invocations, retries, coldStarts, oracleCalls, workerPeakMb, time, cost } = line;
    this.lines.push(line);
    addTo(addTo(this.closed, cost), { invocations, retries, coldStarts, oracleCalls, workerPeakMb });
    this.closedSeconds += time;
    if ("round" in line || isBound(line) || isSearch(line))
      this.maxRoundCost = Math.max(this.maxRoundCost, cost.dollars);
    if (!("round" in line)) return;
    this.rounds++;
    if (line.queriesByKind.pass !== undefined) this.passes++;
    this.queries += line.queries;
    this.lastRound = line;
  }
}

export function logText(lines: readonly LogLine[]): string {
  return lines.map((line) => `${JSON.stringify(line)}\n`).join("");
}
