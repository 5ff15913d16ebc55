/**
 * Runs a user's module in a thread of its own. So even an endless loop can be timed out, and nothing that the
 * module prints, throws or exits can disturb the run's own output.
 */
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads";
import { LRUCache } from "lru-cache";
import { builtFile } from "../shared/built.ts";
import { InputError, messageOf, RunError } from "../shared/errors.ts";
import { THREAD_OPTIONS } from "../shared/thread-options.ts";
import { givenAs } from "./in-process.ts";
import { codeFor } from "./locate.ts";
import {
  type Answerer,
  CALLS_ENDED,
  REPLIES,
  type Reply,
  type SetsRequest,
  STAGE,
  setOf,
  type UserModule,
} from "./protocol.ts";

const WATCH_MS = 100;
/**
 * The least time allowed for loading. Starting a thread on a busy machine and reading a module's data can take longer
 * than one call may.
 */
const MIN_LOAD_SECONDS = 30;
/** The most modules to keep loaded. A warm Lambda serves one run after another, each with its own modules. */
const MAX_MODULES = 16;

const hosted = new LRUCache<string, { module: UserModule; hosts: Host[] }>({
  max: MAX_MODULES,
  dispose({ hosts }) {
    for (const host of hosts) host.close();
  },
});

export const warmModule = (key: string): UserModule | undefined => hosted.get(key)?.module;

/**
 * Returns an idle host for the module, and starts a new thread if all are busy. Use it at once, before another caller
 * takes it.
 */
export function hostOf(module: UserModule): Answerer {
  const custom = givenAs(module);
  if (custom) return custom;
  if (!hosted.has(module.key)) hosted.set(module.key, { module, hosts: [] });
  const { hosts } = hosted.get(module.key) as { hosts: Host[] };
  if (hosts.every(({ isBusy }) => isBusy)) hosts.push(new Host(module));
  return hosts.find(({ isBusy }) => !isBusy) as Host;
}

class Host implements Answerer {
  isBusy = false;
  private readonly worker: Worker;
  private readonly port: MessagePort;
  private readonly counters = new Int32Array(new SharedArrayBuffer(12));
  /** The error with which the thread died before it could reply, such as a full heap. */
  private crash?: unknown;

  constructor(private readonly module: UserModule) {
    const { port1, port2 } = new MessageChannel();
    const workerData = { module, code: codeFor(module.file), port: port2, counters: this.counters };
    this.port = port1;
    this.worker = new Worker(builtFile("handlers/module-thread.mjs"), {
      workerData,
      transferList: [port2],
      ...THREAD_OPTIONS,
    });
    this.worker.on("error", (error) => {
      this.crash = error;
    });
    this.worker.unref();
  }

  async values(request: SetsRequest): Promise<Float64Array> {
    this.isBusy = true;
    const watch = this.watchdog();
    const reply = await new Promise<Reply>((resolve) => {
      const settle = (reply: Reply | undefined): void => {
        if (!reply) return;
        clearInterval(timer);
        this.port.off("message", settle);
        resolve(reply);
      };
      const timer = setInterval(() => settle(this.received() ?? watch()), WATCH_MS);
      this.port.on("message", settle);
      this.port.postMessage(request);
    });
    return this.unwrap(reply);
  }

  /** This blocks the calling thread, because algorithms test independence in synchronous code. */
  isIndependent(rows: readonly number[]): boolean {
    const watch = this.watchdog();
    this.port.postMessage({ sets: setOf(rows), inFlight: 1 } satisfies SetsRequest);
    for (;;) {
      const replies = Atomics.load(this.counters, REPLIES);
      const reply = this.received() ?? watch();
      if (reply) return this.unwrap(reply)[0] === 1;
      Atomics.wait(this.counters, REPLIES, replies, WATCH_MS);
    }
  }

  close(): void {
    this.port.close();
    void this.worker.terminate();
  }

  private received(): Reply | undefined {
    return receiveMessageOnPort(this.port)?.message;
  }

  /**
   * Returns a function that reports a failure once no call has ended within the timeout. If one of many calls hangs,
   * the others end first, and then this notices it.
   */
  private watchdog(): () => Reply | undefined {
    let seen = -1;
    let since = 0;
    return () => {
      if (this.crash) return { failure: `crashed: ${messageOf(this.crash)}`, atLoad: false };
      const stage = Atomics.load(this.counters, STAGE);
      const progress = stage + Atomics.load(this.counters, CALLS_ENDED);
      if (progress !== seen) [seen, since] = [progress, performance.now()];
      const seconds = Math.max(this.module.timeout, stage < 2 ? MIN_LOAD_SECONDS : 0);
      if (performance.now() - since <= seconds * 1000) return undefined;
      const what = stage < 2 ? "did not finish loading" : "did not answer";
      return {
        failure: `timed out: it ${what} within ${seconds} s. If it is only slow, raise timeout in the job.`,
        atLoad: false,
      };
    };
  }

  private unwrap(reply: Reply): Float64Array {
    this.isBusy = false;
    if ("values" in reply) return reply.values;
    const { key, role, file } = this.module;
    const hosts = hosted.get(key)?.hosts ?? [];
    if (hosts.includes(this)) hosts.splice(hosts.indexOf(this), 1);
    this.close();
    throw new (reply.atLoad ? InputError : RunError)(`the ${role} module ${file.path} ${reply.failure}`);
  }
}
