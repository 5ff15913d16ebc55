/** `npm run emulator -- [--module=FILE]… COMMAND…`: runs COMMAND against a fresh emulator, and exits with its status. */
import { spawn } from "node:child_process";
import { parseArgs } from "node:util";
import { isJobFile, modulesIn } from "../../src/deploy/modules.ts";
import { messageOf } from "../../src/shared/errors.ts";
import { statusAfter } from "../../src/shared/signals.ts";
import { startEmulator } from "./emulator.ts";

function runToEnd(
  [command, ...args]: string[],
  env: NodeJS.ProcessEnv,
  interrupted: AbortSignal,
): Promise<number> {
  return new Promise((resolve) => {
    const child = spawn(command, args, { env, stdio: "inherit" });
    interrupted.addEventListener("abort", () => child.kill(interrupted.reason));
    child.on("exit", (code, signal) => resolve(signal ? statusAfter(signal) : (code ?? 1)));
    child.on("error", (error) => {
      console.error(`error: cannot run ${command}: ${error.message}`);
      resolve(127);
    });
  });
}

/** Those of each job file that the command names. A file that is no job, or a bad one, is the command's to report. */
async function modulesOfJobs(command: readonly string[]): Promise<string[]> {
  return (
    await Promise.all(command.filter(isJobFile).map((path) => modulesIn([path]).catch(() => [])))
  ).flat();
}

async function main(args: string[]): Promise<number> {
  const start = args.findIndex((arg, i) => !arg.startsWith("--module") && args[i - 1] !== "--module");
  const command = start < 0 ? [] : args.slice(start);
  if (command.length === 0) {
    console.error("Usage: npm run emulator -- [--module=FILE]… COMMAND…");
    console.error("  e.g. npm run emulator -- blockpick run examples/zipcodes.yaml --executor lambda");
    return 2;
  }
  // The emulator is in another process group, so a signal must not end us before we have stopped it.
  const interruption = new AbortController();
  const { signal } = interruption;
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(name, () => interruption.abort(name));
  try {
    const modules = await modulesIn([
      ...(parseArgs({ args: args.slice(0, start), options: { module: { type: "string", multiple: true } } })
        .values.module ?? []),
      ...(await modulesOfJobs(command)),
    ]);
    console.error("Starting the emulator and deploying the stack…");
    const emulator = await startEmulator({ signal, modules });
    console.error(`The emulator is at ${emulator.env.AWS_ENDPOINT_URL}`);
    return await runToEnd(command, emulator.env, signal).finally(emulator.stop);
  } catch (error) {
    if (signal.aborted) return statusAfter(signal.reason);
    console.error(`error: ${messageOf(error)}`);
    return 1;
  }
}

process.exitCode = await main(process.argv.slice(2));
