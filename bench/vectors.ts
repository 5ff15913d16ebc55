/**
 * `npm run bench:vectors -- [PART…]`: growth, approximate search and the cache, as
 * docs/benchmarks.md has them. With --lambda, the emulator instead. Exits 1 if a target is missed.
 */
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { DEFAULT_SIZES } from "../src/driver/executors/lambda-limits.ts";

import { indexes } from "../src/shared/arrays.ts";

import { formatNumber } from "../src/shared/wording.ts";
import { chosen, machine } from "./command.ts";
import { embeddings, glove } from "./embeddings.ts";
import { measure, type Run } from "./measure.ts";
import { answerOf } from "./python.ts";
import { relocatedJob } from "./relocate.ts";
import { printHeader, printRow } from "./table.ts";
import { printTargets, target } from "./target.ts";
import { DATA } from "./workloads.ts";

const percent = (share: number): string => `${(100 * share).toFixed(2)}%`;
const objectiveOf = (job: string, keys: object): object => ({
  objective: { ...(relocatedJob(job) as { objective: object }).objective, ...keys },
});

function show(name: string, run: Run): Run {
  const { graph, rounds, seconds, peakMb } = run;
  const recall = graph?.recall ? graph.recall.value.toFixed(3) : "";
  const whole = [rounds, Math.round(peakMb)].map(formatNumber);
  printRow([name, `${graph?.kind} ${graph?.neighbors ?? ""}`.trim(), recall, seconds.toFixed(1), ...whole]);
  return run;
}

/** The middle one by time of three runs. */
const middleOf = (run: () => Run): Run =>
  indexes(3)
    .map(run)
    .sort((a, b) => a.seconds - b.seconds)[1];

const PARTS: Record<string, () => void> = {
  growth() {
    const [small, large] = [100_000, 1_000_000].map((rows) => embeddings(rows, { quotas: true }));
    for (const keys of [{}, { neighbors: 32 }]) {
      const name = `quotas, ${"neighbors" in keys ? "32 neighbours" : "no neighbors key"}`;
      const before = show(
        `100,000, ${name}`,
        middleOf(() => measure(small, objectiveOf(small, keys))),
      );
      const after = show(`1,000,000, ${name}`, measure(large, objectiveOf(large, keys)));
      const { selected, seconds, peakMb, rounds } = after;
      const within = selected.length === 50_000 && seconds <= 300 && peakMb <= 3000 && rounds <= 150;
      target(within, `1,000,000 rows, ${name}: 50,000 picks within 5 minutes, 3 GB and 150 rounds`);
      const [time, memory] = [seconds / before.seconds, peakMb / before.peakMb];
      target(time <= 15, `${name}: ten times the rows take ${time.toFixed(1)} times as long, of at most 15`);
      target(memory <= 10, `${name}: and ${memory.toFixed(1)} times the memory, of at most 10`);
    }
  },

  loss() {
    for (const [name, job] of [
      ["made-up", embeddings(100_000)],
      ["GloVe", glove(100_000)],
    ]) {
      for (const neighbors of [32, 128]) {
        const runs = ["exact", "approximate"].map((search) =>
          show(`100,000, ${name}`, measure(job, objectiveOf(job, { neighbors, search }))),
        );
        const [exact, rough] = scoreOnExactGraph(job, neighbors, runs);
        const loss = 1 - rough / exact;
        target(
          loss <= 0.01,
          `${name}, ${neighbors} neighbours: on the exact graph, the approximate picks lose ${percent(loss)}, of at most 1%`,
        );
      }
    }
  },

  cache() {
    const job = embeddings(100_000, { quotas: true });
    const folder = join(DATA, "cache");
    rmSync(folder, { recursive: true, force: true });
    process.env.BLOCKPICK_CACHE = folder;
    show("100,000, filling the cache", measure(job, {}));
    show("100,000, from the cache", measure(job, {}));
    process.env.BLOCKPICK_CACHE = "off";
  },
};

/** By NumPy, which finds the exact neighbours for itself. */
function scoreOnExactGraph(job: string, neighbors: number, runs: readonly Run[]): number[] {
  const [jobFile, ...pickFiles] = [
    objectiveOf(job, { neighbors }),
    ...runs.map(({ selected }) => selected.map(Number)),
  ].map((content, i) => {
    const file = join(DATA, `scored-${i}.json`);
    writeFileSync(file, JSON.stringify(content));
    return file;
  });
  return answerOf("peers", ["evaluate", jobFile, ...pickFiles]);
}

function onLambda(): void {
  const job = embeddings(100_000, { quotas: true });
  const local = measure(job, {});
  for (const executor of ["lambda", "step-functions"]) {
    const run = show(`100,000, ${executor}`, measure(job, {}, "--executor", executor, "--workers", "2"));
    const same = isDeepStrictEqual(
      [run.selected, run.gains, run.graph],
      [local.selected, local.gains, local.graph],
    );
    target(same, `${executor}: the same selection as on threads`);
    const { workerPeakMb = Infinity } = run;
    target(
      workerPeakMb < DEFAULT_SIZES.workerMb,
      `${executor}: no worker passed ${workerPeakMb} MB, of its ${DEFAULT_SIZES.workerMb}`,
    );
  }
}

const { names, flag: lambda } = chosen(Object.keys(PARTS), "lambda");
mkdirSync(DATA, { recursive: true });
console.log(`${machine()}\n`);
printHeader(["rows", "graph", "recall", "process, s", "rounds", "peak MB"], 2);
if (lambda) onLambda();
else for (const name of names) PARTS[name]();
printTargets();
