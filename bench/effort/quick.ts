/** `effort: quick` against greedy. It also draws docs/images/rounds.svg, if it has every job. */
import { formatNumber } from "../../src/shared/wording.ts";
import { measure, median } from "../measure.ts";
import { printHeader, printRow } from "../table.ts";
import { target } from "../target.ts";
import { WORKLOADS } from "../workloads.ts";
import { percent } from "./best.ts";
import { ask, epinions } from "./public-instances.ts";

const SEEDS = [1, 2, 3];
const PLOTTED_ROUNDS = [4, 6, 8, 11, 15, 20, 30];
/** The value and the rounds that Chen, Dey and Kuhnle (2021) give for FAST on Epinions. */
const FAST = { value: 3118, rounds: 11 };

export function quickRows(folder?: string): void {
  const influence = epinions(folder);
  const jobs = ["digits", "zipcodes", "glosses", "cities"].map((name) => ({ name, job: WORKLOADS[name]() }));
  const quick = (job: string, algorithm: object): ReturnType<typeof measure> =>
    measure(job, { effort: "quick", algorithm });
  const lines: Record<string, [rounds: number, share: number][]> = {};
  const marks: Record<string, [rounds: number, share: number]> = {};
  console.log();
  printHeader([
    "job",
    "normal: rounds",
    "of greedy",
    "s",
    "quick: rounds",
    "of greedy",
    "worst seed",
    "guarantee",
    "s",
  ]);
  for (const { name, job } of influence ? [...jobs, influence] : jobs) {
    const greedy = measure(job, { algorithm: { type: "lazy-greedy" } }).value;
    const [normal, runs] = [measure(job, {}), SEEDS.map((seed) => quick(job, { seed }))];
    const [rounds, worst] = [
      Math.max(...runs.map((run) => run.rounds)),
      Math.min(...runs.map((run) => run.value)) / greedy,
    ];
    printRow([
      name,
      String(normal.rounds),
      percent(normal.value / greedy),
      normal.seconds.toFixed(1),
      String(rounds),
      percent(median(runs, (run) => run.value) / greedy),
      percent(worst),
      median(runs, (run) => run.guarantee?.ratio ?? 0).toFixed(2),
      median(runs, (run) => run.seconds).toFixed(1),
    ]);
    target(
      worst >= 0.995 && rounds <= 20,
      `${name}: quick reaches ${percent(worst)} of greedy in ${rounds} rounds`,
    );
    lines[name] = PLOTTED_ROUNDS.map((most) => quick(job, { rounds: most })).map((run) => [
      run.rounds,
      run.value / greedy,
    ]);
    if (job === influence?.job) marks["FAST on Epinions"] = [FAST.rounds, FAST.value / greedy];
  }
  if (!influence) return;
  const run = quick(influence.job, { rounds: FAST.rounds });
  const value = influence.score(run.selected);
  target(
    value > FAST.value && run.rounds <= FAST.rounds,
    `Epinions: ${formatNumber(value)} in ${run.rounds} rounds, against FAST's ${formatNumber(FAST.value)} in ${FAST.rounds}`,
  );
  ask("plot", { lines, marks, to: "docs/images/rounds.svg" });
}
