/** The parts of bench:quality that compare `blockpick select` with k-means and with random picks. */
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { formatNumber } from "../../src/shared/wording.ts";
import type { SimilaritySpec } from "../../src/similarity/keys.ts";
import { CLI, measureCommand, median, type Run } from "../measure.ts";
import { printHeader, printRow } from "../table.ts";
import { target } from "../target.ts";
import { DATA } from "../workloads.ts";
import { mnist } from "./data.ts";
import { ask, fitOf, type Rows, rival, type Trial } from "./rivals.ts";

/** k-means is run with three seeds, unless the first takes longer than this. */
const SLOW_SECONDS = 60;
/** blockpick's own `fit` must be this close to NumPy's. */
const FIT_ERROR = 1e-4;

const shown = (value: number): string => formatNumber(Number(value.toPrecision(4)));
const withTime = (trial: Pick<Trial, "fit" | "seconds"> | null): string =>
  trial ? `${shown(trial.fit)}, ${trial.seconds.toFixed(1)} s` : "over 10 min";

/** Scores a run's picks, and checks the figure that it reported, unless that is on its own scaling of the columns. */
export function scored(name: string, run: Run, rows: Rows): Trial {
  const picks = run.indexes as number[];
  const fit = fitOf(rows, picks);
  if (!rows.standardised && !(Math.abs((run.fit?.mean ?? Number.NaN) - fit) <= FIT_ERROR * fit))
    target(false, `${name}: the reported fit, ${run.fit?.mean}, equals NumPy's, ${fit}`);
  return { picks, fit, seconds: run.seconds };
}

const methodOf = ({ graph, exchanged }: Run): string =>
  (graph?.neighbors ? "graph" : `${graph?.kind}`) + (exchanged ? ", exchanges" : "");

/** Runs `select` with no tuning, on the columns of numbers that it would choose, because k-means takes only those. */
function selectFrom(path: string, count: number): { run: Run; rows: Rows } {
  const jobFile = join(DATA, "selected.json");
  const args = ["select", path, "-k", `${count}`];
  const objectiveWith = (...more: string[]): SimilaritySpec => {
    rmSync(jobFile, { force: true });
    execFileSync(process.execPath, [CLI, ...args, ...more, "--dry-run", "--save-job", jobFile], {
      stdio: "pipe",
    });
    return JSON.parse(readFileSync(jobFile, "utf8")).objective;
  };
  const ignored = Object.keys(objectiveWith().kinds ?? {}).flatMap((column) => ["--ignore", column]);
  const { features, units, similarity } = objectiveWith(...ignored);
  const run = measureCommand([...args, ...ignored]);
  return {
    run,
    rows: { path, features, standardised: units === "auto", geo: similarity === "geo-distance" },
  };
}

export function tableRows(tables: readonly [name: string, path: string][]): void {
  if (tables.length === 0) return;
  console.log("\nMean distance to the nearest pick\n");
  printHeader(["data", "method", "picks", "random", "k-means", "blockpick", "of k-means", "MB"], 2);
  for (const [name, path] of tables) {
    for (let count = 10, rowCount = Infinity; count <= Math.min(1000, rowCount / 4); count *= 10) {
      const { run, rows } = selectFrom(path, count);
      rowCount = run.rows;
      const own = scored(name, run, rows);
      const first = rival("scikit-learn", rows, count);
      const others =
        first && first.seconds < SLOW_SECONDS
          ? [2, 3].map((seed) => rival("scikit-learn", rows, count, seed))
          : [];
      const trials = [first, ...others].filter((trial) => trial !== null);
      const means = first && {
        fit: median(trials, ({ fit }) => fit),
        seconds: median(trials, ({ seconds }) => seconds),
      };
      const random = shown(rival("random", rows, count)?.fit ?? 0);
      const ratio = means ? (own.fit / means.fit).toFixed(3) : "";
      printRow([
        name,
        methodOf(run),
        formatNumber(count),
        random,
        withTime(means),
        withTime(own),
        ratio,
        run.peakMb.toFixed(0),
      ]);
      if (means)
        target(own.fit <= 1.01 * means.fit, `${name}, ${count} picks: at most 1.01 times k-means' distance`);
    }
  }
}

export function labelRows(): void {
  const [{ path, labels, table }, test] = [mnist(), mnist("t10k")];
  const accuracy = ({ picks }: Trial): number =>
    ask<{ accuracy: number }>("accuracy", {
      path,
      labels,
      picks,
      testPath: test.path,
      testLabels: test.labels,
    }).accuracy;
  console.log("\nMNIST with equal quotas by label: mean cosine, and held-out accuracy\n");
  printHeader(["picks", "random", "k-means in each label", "blockpick"], 0);
  for (const count of [100, 1000]) {
    const flags = [
      "--vectors",
      path,
      "--similarity",
      "cosine",
      "-k",
      `${count}`,
      "--per",
      `label=${count / 10}`,
    ];
    const own = scored("mnist", measureCommand(["select", table, ...flags]), { path });
    const [random, means] = (["random", "faiss"] as const).map((name) =>
      [1, 2, 3].map((seed) => rival(name, { path, labels }, count, seed) as Trial),
    );
    const cells = [random, means, [own]].map(
      (trials) =>
        `${shown(median(trials, ({ fit }) => fit))}, ${(100 * median(trials, accuracy)).toFixed(1)}%`,
    );
    printRow([formatNumber(count), ...cells]);
    target(
      own.fit >= median(means, ({ fit }) => fit),
      `mnist, ${count} picks by label: at least the value of k-means in each label`,
    );
  }
}
