/** The race against apricot and submodlib, which run greedy on all pairs. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { indexes } from "../../src/shared/arrays.ts";
import { formatNumber } from "../../src/shared/wording.ts";

import { embeddings, glove } from "../embeddings.ts";
import { measure, median } from "../measure.ts";
import { answerOf, python } from "../python.ts";
import { relocatedJob } from "../relocate.ts";
import { remembered } from "../remembered.ts";
import { printHeader, printRow } from "../table.ts";
import { target } from "../target.ts";
import { DATA, WORKLOADS } from "../workloads.ts";

const REPEATS = 3;
/** A peer that takes longer than this is run once, and that run is kept. One that takes the most is stopped. */
const [SLOW_SECONDS, MAX_SECONDS] = [25, 90];
/** Each peer's fastest exact greedy, and its fastest optimizer of all, which samples the rows and gives up some value. */
const EXACT = ["apricot:lazy", "submodlib:LazyGreedy"];
const SAMPLING = ["apricot:stochastic", "submodlib:StochasticGreedy"];
const OTHERS = ["apricot:two-stage", "apricot:approximate-lazy", "submodlib:LazierThanLazyGreedy"];

/** Without ids, so that every tool names a row by its number. */
export const GREEDY_JOBS: Record<string, () => object> = {
  "embeddings-10000": () => relocatedJob(embeddings(10_000)),
  "glove-20000": () => relocatedJob(glove(20_000)),
  cities() {
    const job = relocatedJob(WORKLOADS.cities()) as { input: { path: string } };
    return { ...job, input: { path: job.input.path }, constraints: [{ type: "cardinality", max: 10_000 }] };
  },
};

interface Trial {
  picks: number[];
  seconds: number;
  peakMb: number;
  compileSeconds?: number;
}

function trial(tool: string, job: string): Trial | string {
  if (tool === "blockpick") {
    const run = measure(job, {});
    return { ...run, picks: run.selected.map(Number) };
  }
  const reply = python<Trial & { peakKb: number }>("peers", ["select", job, tool], {
    timeoutSeconds: MAX_SECONDS,
  });
  if ("failure" in reply) return reply.failure;
  return { ...reply.answer, seconds: reply.seconds, peakMb: (reply.answer.peakKb * 1024) / 1e6 };
}

const isSlow = (run: Trial | string): boolean =>
  typeof run === "string" ? run.startsWith("stopped") : run.seconds > SLOW_SECONDS;

function compare(name: string, tools: string[]): void {
  const job = join(DATA, "peers.json");
  writeFileSync(job, JSON.stringify(GREEDY_JOBS[name]()));
  const trials = tools.map((): Trial[] => []);
  const failures: string[] = [];
  for (const _ of indexes(REPEATS)) {
    tools.forEach((tool, i) => {
      if (failures[i] || trials[i][0]?.seconds > SLOW_SECONDS) return;
      const found = remembered(
        { name, tool },
        () => trial(tool, job),
        (run) => tool !== "blockpick" && isSlow(run),
      );
      if (typeof found === "string") failures[i] = found;
      else trials[i].push(found);
    });
  }

  const finished = tools.flatMap((tool, i) =>
    failures[i] ? [] : [{ tool, runs: trials[i], file: join(DATA, `picks-${i}.json`) }],
  );
  for (const { file, runs } of finished) writeFileSync(file, JSON.stringify(runs[0].picks));
  const values = answerOf<number[]>("peers", ["evaluate", job, ...finished.map(({ file }) => file)]);
  const [ours, ...peers] = finished.map(({ tool, runs }, i) => ({
    tool,
    value: values[i],
    seconds: median(runs, (run) => run.seconds),
    compiling: median(runs, (run) => run.compileSeconds ?? 0),
    peakMb: median(runs, (run) => run.peakMb),
  }));
  for (const { tool, value, seconds, compiling, peakMb } of [ours, ...peers]) {
    const times = [
      seconds.toFixed(2),
      compiling ? compiling.toFixed(2) : "",
      (seconds / ours.seconds).toFixed(1),
    ];
    printRow([
      name,
      tool.replace(":", ", "),
      ...times,
      formatNumber(Math.round(peakMb)),
      formatNumber(value),
    ]);
  }
  failures.forEach(
    (failure, i) => void printRow([name, tools[i].replace(":", ", "), failure, "", "", "", ""]),
  );

  peers.sort((a, b) => a.seconds - b.seconds);
  const [fastestExact, fastestOther] = [true, false].map((isExact) =>
    peers.find(({ tool }) => EXACT.includes(tool) === isExact),
  );
  if (!fastestExact) throw new Error(`${name}: no peer's exact greedy finished`);
  const share = (100 * ours.value) / fastestExact.value;
  target(share >= 99.5, `${name}: ${share.toFixed(2)}% of exact greedy's value, of at least 99.5%`);
  for (const peer of fastestOther ? [fastestExact, fastestOther] : [fastestExact]) {
    const least = peer === fastestExact && name !== "cities" ? 10 : 4;
    const against = `${name}, against ${peer.tool}:`;

    const [ratio, bare] = [peer.seconds, peer.seconds - peer.compiling].map(
      (seconds) => seconds / ours.seconds,
    );
    target(
      ratio >= least,
      `${against} ${ratio.toFixed(1)} times as fast, of at least ${least} (${bare.toFixed(1)} without its compiling)`,
    );
    target(
      ours.peakMb <= peer.peakMb,
      `${against} ${((100 * ours.peakMb) / peer.peakMb).toFixed(0)}% of its memory, of at most 100%`,
    );
  }
}

/** With `all`, it tries each peer's other optimizers too. */
export function greedyRows(names: readonly string[], all: boolean): void {
  if (names.length === 0) return;
  console.log("");
  printHeader(
    ["workload", "tool", "process, s", "of which compiling", "times blockpick's", "peak MB", "value"],
    2,
  );
  for (const name of names) compare(name, ["blockpick", ...EXACT, ...SAMPLING, ...(all ? OTHERS : [])]);
}
