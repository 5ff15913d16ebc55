/** `npm run bench:paper`: the other constraints, objectives and algorithms, as docs/benchmarks.md has them. Exits 1 on a miss. */
import { mkdirSync } from "node:fs";
import { formatNumber } from "../src/shared/wording.ts";
import { measure, median, type Run } from "./measure.ts";
import { printHeader, printRow } from "./table.ts";
import { printTargets, target } from "./target.ts";
import { DATA, slowOracle, trap } from "./workloads.ts";

const SEEDS = [1, 2, 3];
const example = (name: string): string => `examples/${name}.yaml`;
const seconds = (runs: Run[]): number => median(runs, (run) => run.seconds);
const value = (runs: Run[]): number => median(runs, (run) => run.value);

/** Prints a row of medians for lazy greedy, and for each of `algorithms`. Returns the runs in that order. */
function compare(name: string, job: string, ...algorithms: { type: string; raw?: boolean }[]): Run[][] {
  let greedyValue: number | undefined;
  return [{ type: "lazy-greedy" }, ...algorithms].map((algorithm) => {
    const runs = SEEDS.map((seed) => measure(job, { algorithm: { ...algorithm, seed } }));
    greedyValue ??= value(runs);
    const whole = (figure: (run: Run) => number): string => formatNumber(Math.round(median(runs, figure)));
    printRow([
      name,
      algorithm.type + ("raw" in algorithm ? ", raw" : ""),
      whole((run) => run.selected.length),
      whole((run) => run.value),
      `${((100 * value(runs)) / greedyValue).toFixed(2)}%`,
      whole((run) => run.rounds),
      runs[0].oracleCalls ? whole((run) => run.oracleCalls ?? 0) : "",
      seconds(runs).toFixed(2),
    ]);
    return runs;
  });
}

const DEFAULT = { type: "ordered-blocks" };
const AMPLIFIED = { type: "amplified" };
const raw = (type: string): { type: string; raw: boolean } => ({ type, raw: true });

mkdirSync(DATA, { recursive: true });
printHeader(["job", "algorithm", "picks", "value", "of greedy", "rounds", "oracle calls", "process, s"], 2);

for (const name of ["route-forest", "route-matching", "airport-cut"]) {
  const [greedy, usual] = compare(
    name,
    example(name),
    DEFAULT,
    ...(name === "airport-cut" ? [raw("subsampled"), raw("amplified")] : []),
  );
  target(
    usual.every((run) => run.value >= 0.99 * value(greedy)),
    `${name}: the default reaches 99% of greedy on every seed`,
  );
}

const [, usual, amplified] = compare("zipcodes", example("zipcodes"), DEFAULT, AMPLIFIED, raw("amplified"));
const slowdown = seconds(amplified) / seconds(usual);
target(
  slowdown <= 30,
  `zipcodes: amplified takes ${slowdown.toFixed(1)} times as long as the default, of at most 30`,
);

const [, , escaped] = compare("trap", trap(), DEFAULT, raw("amplified"));
target(
  escaped.every((run) => run.value >= 0.8 * 400),
  "trap: amplified reaches 80% of the optimum, 400",
);

const [oneByOne, together] = compare("slow oracle", slowOracle(), DEFAULT);
const speedUp = seconds(oneByOne) / seconds(together);
// Lazy greedy's first round could be run in parallel too, so this is the part that nothing could spare it.
const inherent = median(oneByOne, (run) => run.seconds - run.log[0].time) / seconds(together);
target(
  speedUp >= 10,
  `slow oracle: the default is ${speedUp.toFixed(1)} times sooner than lazy greedy, of at least 10 (${inherent.toFixed(1)} if its first round were free)`,
);
printTargets();
