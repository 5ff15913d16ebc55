/** Runs the built command as a whole process, as a user would, and reads what it wrote. */
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { LogLine, RoundLine } from "../src/driver/cost/ledger.ts";
import type { Estimate } from "../src/driver/estimate/estimate.ts";
import type { Result } from "../src/driver/finish/result.ts";
import { relocatedJob } from "./relocate.ts";
import { DATA } from "./workloads.ts";

export const CLI = "dist/cli/main.js";

// Every run is to prepare its own data.
process.env.BLOCKPICK_CACHE = "off";

/**
 * Preloaded into the measured process. Its threads load it too, but only the main one reports. On Linux, `maxRSS` starts
 * at the size of this process, so it reads VmHWM there.
 */
const REPORT_PEAK = `data:text/javascript,
  import { readFileSync, writeSync } from "node:fs";
  import { isMainThread } from "node:worker_threads";
  function peak() {
    if (process.platform !== "linux") return process.resourceUsage().maxRSS;
    return parseInt(readFileSync("/proc/self/status", "utf8").split("VmHWM:")[1]);
  }
  if (isMainThread) process.on("exit", () => writeSync(1, "\\npeak " + peak()));`;

export interface Run extends Result {
  log: RoundLine[];
  seconds: number;
  peakMb: number;
}

/** `changes` replaces top-level keys of the job. */
export function measure(jobFile: string, changes: object, ...args: string[]): Run {
  const changed = join(DATA, "current.json");
  writeFileSync(changed, JSON.stringify({ ...relocatedJob(jobFile), ...changes }));
  return measureCommand(["run", changed, ...args]);
}

/**
 * Runs `run` or `select` with these arguments. The results stay only if `keptIn` is given.
 */
export function measureCommand(args: string[], keptIn?: string): Run {
  const out = keptIn ?? join(DATA, `out-${process.pid}`);
  const command = ["--import", REPORT_PEAK, CLI, ...args, "--out", out];
  const started = performance.now();
  // Extra certificates, which few users' machines have, take Node about 40 ms to load before it runs anything.
  const stdout = execFileSync(process.execPath, command, {
    encoding: "utf8",
    stdio: "pipe",
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
  });
  const seconds = (performance.now() - started) / 1000;

  const read = (name: string): string => readFileSync(join(out, name), "utf8");
  const lines = read("rounds.jsonl")
    .trimEnd()
    .split("\n")
    .map((line): LogLine => JSON.parse(line));
  const peakMb = (Number(/peak (\d+)$/.exec(stdout)?.[1]) * 1024) / 1e6;
  const result = JSON.parse(read("result.json"));
  if (!keptIn) rmSync(out, { recursive: true });
  return { ...result, log: lines.filter((line) => "round" in line), seconds, peakMb };
}

export function dryRun(jobFile: string, ...args: string[]): Estimate {
  return JSON.parse(
    execFileSync(process.execPath, [CLI, "run", jobFile, "--dry-run", "--json", ...args], {
      encoding: "utf8",
      stdio: "pipe",
    }),
  );
}

export function median<T>(runs: readonly T[], figure: (run: T) => number): number {
  return runs.map(figure).sort((a, b) => a - b)[Math.floor(runs.length / 2)];
}
