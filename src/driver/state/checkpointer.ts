import { setImmediate as nextTurn } from "node:timers/promises";
import type { StopPoints } from "../executors/task-runner.ts";

const MIN_GAP_MS = 1000;
/**
 * The wait between checkpoints, as a multiple of the time that the last one took. It keeps them to a twentieth of the
 * run.
 */
const GAP_FACTOR = 20;
/**
 * How often to yield to the event loop. Rounds on the calling thread never wait, so a signal's handler could not run
 * otherwise.
 */
const TURN_MS = 50;

/**
 * Thrown to stop a run at a point where it can be resumed. The status "running" means that the state machine's next
 * step will resume it.
 */
export class Pause extends Error {
  constructor(readonly status: "running" | "interrupted" | "cancelled") {
    super(status);
  }
}

export interface Watch {
  signal?: AbortSignal;
  /** The time at which to pause, by `performance.now()`. At least one task or round is always done first. */
  until?: number;
}

/** Runs between tasks and between rounds. It stores a checkpoint when one is due, and stops the run when asked to. */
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

  /** Stores a checkpoint now. Tasks that are about to start wait for it, and fail if it fails. */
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
