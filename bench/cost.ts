/**
 * `npm run emulator -- npm run bench:cost`: prints the two tables in docs/reference/cost.md. The first runs jobs on the
 * emulator's Lambda and sets their counts beside the model's. The second carries the model to larger tables.
 * `-- --large` adds a run on 10 million rows, which takes about 35 minutes and over 15 GB of memory. `-- --model` prints
 * only the second table, and needs no emulator.
 */
import { mkdirSync } from "node:fs";
import { LIST_PRICES } from "../src/driver/cost/prices.ts";
import { type Estimate, estimate } from "../src/driver/estimate/estimate.ts";
import type { SizeEstimate } from "../src/driver/estimate/size-estimate.ts";
import { MACHINE_WORKERS } from "../src/driver/executors/machine-messages.ts";
import type { Side, Sides } from "../src/input/inputs.ts";
import { type Job, jobSchema } from "../src/job/schema.ts";
import { preparationOf } from "../src/objectives/mixture.ts";
import { describeHeadroom } from "../src/report/estimate.ts";
import { formatBytes, formatDollars, formatNumber, formatSeconds } from "../src/shared/wording.ts";
import { DENSE_BYTES } from "../src/similarity/graph.ts";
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

/** The bytes of a row in the file that `places` writes. */
const PLACE_BYTES = 29.2;
const [DIMENSIONS, EMBEDDING_PICKS] = [768, 10_000];

type Workload = { job: Job; sizes: SizeEstimate };

function modelledPlaces(rowCount: number): Workload {
  const job = jobSchema.parse({ input: { path: "places.csv" }, objective: PLACES_OBJECTIVE });
  const picks = rowCount / 20;
  const chunks = [{ firstRow: 0, rowCount, content: { features: { widths: [1, 1] } } }];
  const size = preparationOf(job.objective).size(job.objective, {
    chunks,
    rowCount,
    sides: new Map(),
    denseBytes: DENSE_BYTES,
    picks,
  });
  return { job, sizes: { rowCount, sampled: true, inputBytes: rowCount * PLACE_BYTES, picks, size } };
}

function modelledEmbeddings(rowCount: number): Workload {
  const job = jobSchema.parse({
    objective: { type: "facility-location", vectors: "e.npy", similarity: "cosine" },
  });
  const [picks, bytes] = [EMBEDDING_PICKS, 4 * DIMENSIONS * rowCount];
  const sides: Sides = new Map([["e.npy", { kind: "npy", rows: rowCount, columns: DIMENSIONS } as Side]]);
  const chunks = [{ firstRow: 0, rowCount, content: {} }];
  const size = preparationOf(job.objective).size(job.objective, {
    chunks,
    rowCount,
    sides,
    denseBytes: DENSE_BYTES,
    picks,
  });
  return { job, sizes: { rowCount, sampled: true, inputBytes: bytes, arrayBytes: bytes, picks, size } };
}

function modelRow(name: string, { job, sizes }: Workload): string[] {
  const model = estimate(job, sizes, { executor: "step-functions", workers: MACHINE_WORKERS }, LIST_PRICES);
  const { shards, workers, cost, seconds, limits } = model;
  return [
    name,
    formatNumber(sizes.rowCount),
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

function printMeasured(): void {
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
  if (process.argv.includes("--large"))
    printRow(comparedRow("places", places(10 * MILLION), "--workers", "3"));
  console.log();
}

if (!process.argv.includes("--model")) printMeasured();
printHeader([
  "workload",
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
for (const millions of [1, 10, 100]) printRow(modelRow("places", modelledPlaces(millions * MILLION)));
for (const millions of [10, 100]) printRow(modelRow("embeddings", modelledEmbeddings(millions * MILLION)));
