import { setImmediate as nextTurn } from "node:timers/promises";
import type { StopPoints } from "../executors/task-runner.ts";

const MIN_GAP_MS = 1000;
/** Checkpoints grow with the table. Waiting this many times as long as one took keeps them to a twentieth of the run. */
const GAP_FACTOR = 20;
/** Rounds on the calling thread never wait for anything, and a signal's handler needs a turn. */
const TURN_MS = 50;

/** Unwinds a run that is to stop where it can be resumed. "running" means that the next step will. */
export class Pause extends Error {
  constructor(readonly status: "running" | "interrupted" | "cancelled") {
    super(status);
  }
}

export interface Watch {
  signal?: AbortSignal;
  /** By `performance.now()`. Some work is always done, however early it is. */
  until?: number;
}

/** Between tasks and between rounds: stores a checkpoint when one is due, and stops the run when it must. */
export class Checkpointer implements StopPoints {
  private dueAt = performance.now() + MIN_GAP_MS;
  private turnAt = 0;
  private worked = false;
  private saving: Promise<void> = Promise.resolve();

  constructor(
    private readonly store: () => Promise<void>,
    private readonly isCancelled: () => boolean,
    private readonly watch: Watch,
  ) {}

  async before(): Promise<void> {
    const now = performance.now();
    if (now >= this.turnAt) {
      this.turnAt = now + TURN_MS;
      await nextTurn();
    }
    if (this.watch.signal?.aborted) throw new Pause("interrupted");
    if (this.worked && now >= (this.watch.until ?? Infinity)) throw new Pause("running");
    await (now >= this.dueAt ? this.save() : this.saving);
    if (this.isCancelled()) throw new Pause("cancelled");
  }

  after(): void {
    this.worked = true;
  }

  /** Tasks that are about to start wait for it, and share its failure. */
  save(): Promise<void> {
    const started = performance.now();
    this.dueAt = Infinity;
    this.saving = this.store().then(() => {
      const now = performance.now();
      this.dueAt = now + Math.max(MIN_GAP_MS, GAP_FACTOR * (now - started));
    });
    return this.saving;
  }
}
