/** `npm run bench:start`: how long `blockpick --help` takes beside bare Node. Exits 1 if that is over 3 times as long. */
import { execFileSync } from "node:child_process";
import { indexes } from "../src/shared/arrays.ts";
import { machine } from "./command.ts";
import { CLI, median } from "./measure.ts";
import { printTargets, target } from "./target.ts";

const RUNS = 41;

function milliseconds(...args: string[]): number {
  const started = performance.now();
  // A variable such as NODE_EXTRA_CA_CERTS slows every start alike, and would flatter the ratio.
  execFileSync(process.execPath, args, { env: {} });
  return performance.now() - started;
}

// In turn, so that a busy moment slows both.
const runs = indexes(RUNS).map(() => [milliseconds("--eval", ""), milliseconds(CLI, "--help")]);
const [bare, help] = [0, 1].map((which) => median(runs, (times) => times[which]));
console.log(`Medians of ${RUNS} runs. ${machine()}`);
target(
  help <= 3 * bare,
  `--help takes ${help.toFixed(0)} ms and bare Node ${bare.toFixed(0)}: ${(help / bare).toFixed(1)} times, of at most 3`,
);
printTargets();
