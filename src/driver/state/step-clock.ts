/** Follows the tasks of the step that is under way, and estimates how long it has left. */

import type { Task } from "../../shared/tasks/task.ts";
import type { Step } from "./record.ts";

/** A step is shown only after it has taken this long, so that the many short ones are not. With no task done, it waits longer. */
const [SHOWN_AFTER_SECONDS, WITHOUT_ESTIMATE_SECONDS] = [0.5, 4];

export class StepClock {
  private now?: Omit<Step, "secondsLeft"> & { task: Task; since: number; doneBefore: number; lastAt: number };

  /** `doing` names the step if its task does not. */
  update(task: Task, done: number, total: number, doing: string): void {
    const at = performance.now();
    const isSame = this.now?.task === task && done === this.now.done + 1;
    const start =
      this.now && isSame ? this.now : { task, doing: task.doing ?? doing, since: at, doneBefore: done };
    this.now = done < total ? { ...start, done, total, lastAt: at } : undefined;
  }

  get step(): Step | undefined {
    if (!this.now) return undefined;
    const { doing, done, total, since, doneBefore, lastAt } = this.now;
    const now = performance.now();
    if (now - since < 1000 * (done > doneBefore ? SHOWN_AFTER_SECONDS : WITHOUT_ESTIMATE_SECONDS))
      return undefined;
    const end = lastAt + ((lastAt - since) * (total - done)) / (done - doneBefore);
    return { doing, done, total, secondsLeft: done > doneBefore ? Math.max(0, end - now) / 1000 : null };
  }
}
