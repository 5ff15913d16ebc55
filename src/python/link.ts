/** This process's connection to the Python program that started it. */

import { rmSync } from "node:fs";
import { createInterface } from "node:readline";
import { RunError } from "../shared/errors.ts";
import type { FromPython, Question, Request, ToPython } from "./messages.ts";

/** A line is cut short only if Python was interrupted while it wrote. */
function messageIn(line: string): FromPython {
  try {
    return JSON.parse(line);
  } catch {
    return { stop: true };
  }
}

export class Link {
  /** Python starts this process before it saves its data, so the request can take a while. */
  readonly request: Promise<Request>;
  /** Set once Python has been interrupted, or has died. */
  isStopped = false;
  /** Set while there is a run that should stop in good order. Otherwise the process ends at once. */
  onStop?: () => void;
  /** The questions that wait for their values. Only the first has been sent. */
  private readonly waiting: {
    question: Question;
    resolve(values: number[]): void;
    reject(error: Error): void;
  }[] = [];

  /** `folder` is Python's temporary folder. */
  constructor(private readonly folder: string) {
    process.stdout.on("error", () => {});
    const lines = createInterface(process.stdin);
    this.request = new Promise((resolve) =>
      lines.on("line", (line) => {
        const message = messageIn(line);
        if ("request" in message) resolve(message.request);
        else if ("values" in message) this.answered(message.values);
        else this.stop();
      }),
    );
    lines.on("close", () => this.stop());
  }

  send(message: ToPython): void {
    // Python does not read while its function runs. If the pipe filled up, each process could wait for the other.
    if ("progress" in message && this.waiting.length > 0) return;
    process.stdout.write(`${JSON.stringify(message)}\n`);
  }

  /** Sends the last message. The process ends when it has nothing left to write, for example to the cache. */
  finish(message: ToPython): void {
    this.send(message);
    this.onStop = () => {};
    process.stdin.unref();
  }

  ask(question: Question): Promise<number[]> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ question, resolve, reject });
      if (this.isStopped) this.stop();
      else if (this.waiting.length === 1) this.send({ question });
    });
  }

  private answered(values: number[]): void {
    this.waiting.shift()?.resolve(values);
    if (this.waiting.length > 0) this.send({ question: this.waiting[0].question });
  }

  private stop(): void {
    // Python may have died, and then nobody else removes its files.
    if (!this.isStopped) process.on("exit", () => rmSync(this.folder, { recursive: true, force: true }));
    this.isStopped = true;
    if (!this.onStop) process.exit(0);
    this.onStop();
    for (const { reject } of this.waiting.splice(0)) reject(new RunError("Python stopped the run"));
  }
}
