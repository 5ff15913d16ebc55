/**
 * `npm run bench -- [--lambda] [WORKLOAD…]`: prints the table in docs/benchmarks.md, then each target.
 * Exits 1 if any is missed.
 */
import { mkdirSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { sum } from "../src/shared/arrays.ts";
import { formatNumber } from "../src/shared/wording.ts";
import { chosen, machine } from "./command.ts";
import { measure, median, type Run } from "./measure.ts";
import { printHeader, printRow } from "./table.ts";
import { printTargets, target } from "./target.ts";
import { DATA, WORKLOADS } from "./workloads.ts";

const SEEDS = [1, 2, 3, 4, 5];
/** What apricot and submodlib both reach on digits with 100 picks and no quota. */
const PEERS_ON_DIGITS = 9_897_993;
const COLUMNS = [
  "workload",
  "algorithm",
  "picks",
  "value",
  "of greedy",
  "rounds",
  "queries",
  "rounds, s",
  "process, s",
  "peak MB",
];

const { names, flag: lambda } = chosen(Object.keys(WORKLOADS), "lambda");

const inRounds = (runs: Run[]): number => median(runs, (run) => sum(run.log.map((line) => line.time)));

/** Runs an algorithm on every seed, and prints its medians. Lazy greedy ignores the seed, but its time varies. */
function row(name: string, job: string, type: string, greedyValue?: number): Run[] {
  const runs = SEEDS.map((seed) => measure(job, { algorithm: { type, seed } }));
  const whole = (figure: (run: Run) => number): string => formatNumber(Math.round(median(runs, figure)));
  printRow([
    name,
    type,
    whole((run) => run.selected.length),
    whole((run) => run.value),
    `${median(runs, (run) => (100 * run.value) / (greedyValue ?? run.value)).toFixed(2)}%`,
    whole((run) => run.rounds),
    whole((run) => run.queries),
    inRounds(runs).toFixed(2),
    median(runs, (run) => run.seconds).toFixed(2),
    whole((run) => run.peakMb),
  ]);
  return runs;
}

function checkSameEverywhere(name: string, job: string, { algorithm, selected, gains }: Run): void {
  const same = (...args: string[]): boolean => {
    const other = measure(job, { algorithm }, ...args);
    return isDeepStrictEqual([other.selected, other.gains], [selected, gains]);
  };
  const claim = `${name}: ${algorithm.type} selects the same on`;
  target(
    ["1", "2", "7"].every((workers) => same("--workers", workers)),
    `${claim} 1, 2 and 7 threads`,
  );
  for (const executor of lambda ? ["lambda", "step-functions"] : [])
    target(same("--executor", executor, "--workers", "7"), `${claim} ${executor}`);
}

function benchmark(name: string): void {
  const job = WORKLOADS[name]();
  const greedy = row(name, job, "lazy-greedy");
  const greedyValue = greedy[0].value;
  const ordered = row(name, job, "ordered-blocks", greedyValue);
  const printed = row(name, job, "block-greedy", greedyValue);
  const share = (runs: Run[]): number => median(runs, (run) => run.value) / greedyValue;

  const mostRounds = name === "chain" ? 30 : 110;
  target(
    median(ordered, (run) => run.rounds) <= mostRounds,
    `${name}: ordered-blocks takes at most ${mostRounds} rounds`,
  );
  if (name !== "chain") {
    target(share(ordered) >= 0.995, `${name}: ordered-blocks reaches 99.5% of greedy`);
    const ratio = inRounds(ordered) / inRounds(greedy);
    target(
      ratio <= 2,
      `${name}: its rounds take ${ratio.toFixed(2)} times as long as greedy's, of at most 2`,
    );
    const logged = printed[0].log.some(({ delta, lambda }) => delta && lambda);
    target(share(printed) >= 0.93 && logged, `${name}: block-greedy reaches 93% of greedy, and logs δ and λ`);
  }
  if (name === "digits") {
    const { value } = measure(job, {
      algorithm: { type: "lazy-greedy" },
      constraints: [{ type: "cardinality", max: 100 }],
    });
    target(
      value === PEERS_ON_DIGITS,
      `digits, no quota: lazy-greedy's ${formatNumber(value)} is the peers' value`,
    );
  }
  if (name === "zipcodes") {
    target(median(ordered, (run) => run.seconds) <= 2, "zipcodes: the whole process takes at most 2 s");
    target(median(ordered, (run) => run.peakMb) <= 400, "zipcodes: the whole process takes at most 400 MB");
  }
  for (const [first] of [ordered, printed]) checkSameEverywhere(name, job, first);
}

mkdirSync(DATA, { recursive: true });
console.log(`Medians over ${SEEDS.length} seeds. ${machine()}\n`);
printHeader(COLUMNS, 2);
for (const name of names) benchmark(name);
printTargets();
