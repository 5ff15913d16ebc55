/** Runs the built command inside the test's own process. Starting Node and its threads takes most of a small job's time. */

import { resolve } from "node:path";
import { vi } from "vitest";

const PROGRAM = resolve("dist/cli/program.js");
const ENDPOINT = process.env.AWS_ENDPOINT_URL;
const WITH_WORKERS = ["run", "select", "check"];
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"];

let isBusy = false;

/**
 * The working folder and the output streams belong to the whole process, so only one command can run at a time. So do
 * the AWS clients, which keep the first endpoint that they were given.
 */
export const canRunHere = () => !isBusy && process.env.AWS_ENDPOINT_URL === ENDPOINT;

/** A local run uses one worker, unless `args` has --workers. */
export async function runHere([command, ...args], folder) {
  isBusy = true;
  const { runCommand } = await import(PROGRAM);
  const output = { stdout: "", stderr: "" };
  const spies = Object.keys(output).map((name) =>
    vi.spyOn(process[name], "write").mockImplementation((text) => {
      output[name] += text;
      return true;
    }),
  );
  const [home, listeners] = [process.cwd(), SIGNALS.flatMap((signal) => process.listeners(signal))];
  process.chdir(folder);
  try {
    const usesThreads =
      WITH_WORKERS.includes(command) && !args.includes("--dry-run") && !args.includes("--executor");
    await runCommand([command, ...(usesThreads ? ["--workers", "1"] : []), ...args]);
    return { status: process.exitCode ?? 0, ...output };
  } finally {
    process.chdir(home);
    process.exitCode = undefined;
    for (const spy of spies) spy.mockRestore();
    for (const signal of SIGNALS)
      for (const listener of process.listeners(signal))
        if (!listeners.includes(listener)) process.off(signal, listener);
    isBusy = false;
  }
}
