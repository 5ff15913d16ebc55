/**
 * `npm run emulator -- npm run bench:cost`: prints the two tables in docs/cost.md. The first runs jobs on the
 * emulator's Lambda and sets their counts beside the model's. The second carries the model to larger tables.
 * `-- --large` adds the start of a run on 10 million rows, which takes over 10 GB of memory.
 */
import { mkdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { LIST_PRICES } from "../src/driver/cost/prices.ts";
import { type Estimate, estimate } from "../src/driver/estimate/estimate.ts";
import { MACHINE_WORKERS } from "../src/driver/executors/machine-messages.ts";
import { jobSchema } from "../src/job/schema.ts";
import { preparationOf } from "../src/objectives/mixture.ts";
import { describeHeadroom } from "../src/report/estimate.ts";
import { formatBytes, formatDollars, formatNumber, formatSeconds } from "../src/shared/wording.ts";
import { dryRun, measure } from "./measure.ts";
import { printHeader, printRow } from "./table.ts";
import { DATA, PLACES_OBJECTIVE, places, WORKLOADS } from "./workloads.ts";

const MILLION = 1e6;

function comparedRow(name: string, job: string, ...flags: string[]): string[] {
  const args = ["--executor", "lambda", ...flags];
  const [run, model] = [measure(job, {}, ...args), dryRun(job, ...args)];
  const both = (of: (some: typeof run | Estimate) => number, format = formatNumber): string =>
    `${format(of(run))} / ${format(of(model))}`;
  const driverBytes = model.limits.find((limit) => limit.name === "driver memory")?.needed as number;
  return [
    name,
    formatNumber(run.rows),
    both(({ rounds }) => rounds),
    both(({ cost }) => cost.lambdaRequests),
    both(({ cost }) => cost.s3Gets),
    both(({ cost }) => cost.s3Puts),
    both(({ cost }) => Math.round(cost.gbSeconds)),
    both(({ cost }) => cost.dollars, formatDollars),
    `${formatBytes(run.peakMb * 1e6)} / ${formatBytes(driverBytes)}`,
  ];
}

function modelRow(rowCount: number, bytesPerRow: number): string[] {
  const job = jobSchema.parse({ input: { path: "places.csv" }, objective: PLACES_OBJECTIVE });
  const size = preparationOf(job.objective).size(job.objective, {
    chunks: [{ firstRow: 0, rowCount, content: { features: { widths: [1, 1] } } }],
    rowCount,
    sides: new Map(),
    denseBytes: 0,
    picks: rowCount / 20,
  });
  const sizes = { rowCount, sampled: true, inputBytes: rowCount * bytesPerRow, picks: rowCount / 20, size };
  const model = estimate(job, sizes, { executor: "step-functions", workers: MACHINE_WORKERS }, LIST_PRICES);
  const { shards, workers, cost, seconds, limits } = model;
  return [
    formatNumber(rowCount),
    ...[
      shards,
      workers,
      cost.lambdaRequests,
      cost.s3Gets + cost.s3Puts,
      Math.round(cost.gbSeconds),
      cost.transitions,
    ].map(formatNumber),
    formatSeconds(seconds),
    formatDollars(cost.dollars),
    limits.slice(0, 2).map(describeHeadroom).join("; "),
  ];
}

mkdirSync(DATA, { recursive: true });
printHeader([
  "workload",
  "rows",
  "rounds",
  "Lambda requests",
  "S3 GETs",
  "S3 PUTs",
  "GB-seconds",
  "dollars",
  "driver memory",
]);
for (const [name, job] of Object.entries(WORKLOADS)) printRow(comparedRow(name, job()));
printRow(comparedRow("places", places(MILLION)));
const bytesPerRow = statSync(join(DATA, "places.csv")).size / MILLION;
if (process.argv.includes("--large"))
  printRow(comparedRow("places, 3 rounds", places(10 * MILLION), "--max-rounds", "3", "--workers", "3"));

console.log();
printHeader([
  "rows",
  "shards",
  "workers",
  "Lambda requests",
  "S3 requests",
  "GB-seconds",
  "transitions",
  "time",
  "dollars",
  "nearest limits",
]);
for (const millions of [1, 10, 100]) printRow(modelRow(millions * MILLION, bytesPerRow));
