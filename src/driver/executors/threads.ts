import { createRequire } from "node:module";
import { Tinypool } from "tinypool";
import type { Share } from "../../shared/rounds/messages.ts";
import * as here from "./thread.ts";

/** A pool of worker threads. A lone task runs on the calling thread, which would otherwise only wait for it. */
export class Threads {
  private readonly pool?: Tinypool;

  /** Starts the threads at once, so that they boot while the input is read. */
  constructor(readonly count: number) {
    if (count === 1) return;
    // package.json maps the name to the built file, which a thread can run even when the caller is TypeScript.
    const filename = createRequire(import.meta.url).resolve("#thread");
    this.pool = new Tinypool({ filename, minThreads: count, maxThreads: count });
  }

  build(tasks: here.BuildTask[]): Promise<Uint8Array[]> {
    return this.run("build", here.build, tasks);
  }

  answer(tasks: here.AnswerTask[]): Promise<Share[][]> {
    return this.run("answer", here.answer, tasks);
  }

  async close(): Promise<void> {
    await this.pool?.destroy();
  }

  private async run<Task, Output>(
    name: string,
    work: (task: Task) => Output,
    tasks: Task[],
  ): Promise<Output[]> {
    const { pool } = this;
    if (!pool || tasks.length === 1) return tasks.map(work);
    return Promise.all(tasks.map((task) => pool.run(task, { name })));
  }
}
