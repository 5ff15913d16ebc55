/** A model of what a job will take, for --dry-run and for the table in docs/reference/cost.md, which gives each constant's source. */

import { entrantsOf, greedyOf, quickRoundsOf, samplesOf, stepsOf } from "../../algorithms/index.ts";
import { readingWaves } from "../../input/chunk-tasks.ts";
import type { Job } from "../../job/schema.ts";
import {
  definitionOf,
  isCustom,
  isMonotone,
  isSpread,
  needsSampling,
  singlesOf,
} from "../../objectives/index.ts";
import { needsCertify, shardCountOf, sizesIn } from "../../oracles/shards/size.ts";
import { sum } from "../../shared/arrays.ts";
import { logOneMinus } from "../../shared/portable-math.ts";
import { rangeCountFor } from "../../shared/storage/ranged.ts";
import type { TaskWave, Wave } from "../../shared/tasks/cost.ts";
import { addTo, newMeter } from "../../shared/usage.ts";
import { type Cost, costOf } from "../cost/cost.ts";
import type { Prices } from "../cost/prices.ts";
import { type Limits, taskCount } from "../executors/fan-out.ts";
import { DEFAULT_SIZES, lambdaLimits } from "../executors/lambda-limits.ts";
import { LOCAL_GRAIN, spareMemory } from "../executors/local.ts";
import { dualStepsOf } from "../finish/bound-plan.ts";
import { selectionWaves } from "../finish/picked-rows.ts";
import { misfit } from "../prepare/memory-limits.ts";
import { batchCount } from "../rounds/custom/evaluators.ts";
import { gainCostOf } from "../rounds/gain-cost.ts";
import { searchWave } from "../search/annealing.ts";
import type { Settings } from "../state/record.ts";
import { type Headroom, memoryLimits, shardBytesOf } from "./memory.ts";
import type { SizeEstimate } from "./size-estimate.ts";

/** These four are measured, in seconds of one core. */
const GAIN_PER_ENTRY = 1e-8;
const GAIN_PER_SHARD = 1.3e-8;

const REDUCE_PER_ROW = 3e-8;
/** These three are assumed, in seconds on AWS. */
const SECONDS_PER_CALL = 0.03;
const SECONDS_PER_S3_REQUEST = 0.03;
const SECONDS_PER_S3_BYTE = 1 / 70e6;
const LAMBDA_CONCURRENCY = 1000;
/** A checkpoint of greedy has about this many bytes for each row. A step reads one, and writes two or more. */
const [CHECKPOINT_PER_ROW, CHECKPOINTS_PER_STEP] = [10, 3];

export interface Estimate extends SizeEstimate {
  shards: number;
  /** The most workers that are busy at once. */
  workers: number;
  rounds: number;
  /** The most rounds that the upper bound takes. */
  boundRounds: number;
  invocations: number;
  /** The calls to a custom objective. Their time is in neither `seconds` nor `cost`. */
  oracleCalls?: number;
  seconds: number;
  /** The limits that the run could reach, with the closest first. */
  limits: Headroom[];
  /** Why the job would be refused, if it would. */
  refusal: string | null;
  cost: Cost;
}

/**
 * The rounds and queries of one run of greedy. They are fitted to the workloads in docs/benchmarks.md, because neither
 * block algorithm has a useful proven bound.
 */
function oneRun(job: Job, { picks, rowCount }: SizeEstimate): [rounds: number, queries: number] {
  const { algorithm } = job;
  if (isSpread(job.objective)) return [0, rowCount];
  if (job.effort === "quick") {
    const rounds = Math.min(picks + 1, Math.ceil(quickRoundsOf(algorithm) / entrantsOf(job).length));
    return [rounds, rounds * rowCount];
  }
  const [type, { epsilon }] = [greedyOf(algorithm), algorithm];
  if (type === "lazy-greedy") return [picks, 3 * rowCount];
  if (type === "block-greedy")
    return [Math.ceil(Math.min(2 * picks, (3 * Math.sqrt(picks)) / epsilon)), 40 * rowCount];
  return [Math.min(2 * picks, Math.ceil(8 - 5 / logOneMinus(epsilon))), 6 * rowCount];
}

/**
 * The work of all the job's runs of greedy. If the multilinear extension is sampled, each gain on it takes one query
 * for each sample.
 */
function totalWork(job: Job, sizes: SizeEstimate): { rounds: number; queries: number; oracleCalls: number } {
  const [rounds, queries] = oneRun(job, sizes);
  const entrants = entrantsOf(job);
  const runs = sum(entrants.map((name) => (name === "amplified" ? stepsOf(job.algorithm) : 1)));
  const plainRuns = entrants.filter((name) => name !== "amplified" && name !== "subsampled").length;
  const passes =
    plainRuns + (runs - plainRuns) * (needsSampling(job.objective) ? samplesOf(job.algorithm) : 1);
  const customCount = singlesOf(job.objective).filter(isCustom).length;
  const bounding = isMonotone(job.objective) ? sizes.rowCount : 0;
  return {
    rounds: runs * rounds,
    queries: passes * queries,
    oracleCalls: customCount * (passes * queries + bounding),
  };
}

/** The cost of one gain, counted in sparse entries. */
function entriesOfGain({ objective }: Job, { size, rowCount, picks }: SizeEstimate): number {
  return sum(singlesOf(objective).map((single, i) => gainCostOf(single, sizesIn(size)[i], rowCount, picks)));
}

/** The work before greedy's first round, and the passes after its last. Each objective estimates its own tasks. */
export function preparationWaves(
  { objective, shards }: Job,
  sizes: SizeEstimate,
): { reading: Wave[]; building: TaskWave[]; passes: TaskWave[]; passRounds: number } {
  const { rowCount, inputBytes, arrayBytes = 0 } = sizes;
  const tableBytes = inputBytes - arrayBytes;
  const input = { rowCount, tableBytes, arrayBytes, chunks: rangeCountFor(tableBytes) };
  const parts = singlesOf(objective).map((single, i) => {
    const size = sizesIn(sizes.size)[i];
    const output = {
      shards: shardCountOf(size, shards),
      shardBytes: size.bytes,
      entryCount: size.entryCount,
    };
    const { preparation } = definitionOf(single);
    const request = [single, size, { ...input, ...output, picks: sizes.picks }] as const;
    return { building: preparation.estimate(...request), later: preparation.estimateLater?.(...request) };
  });
  return {
    reading: [...readingWaves(tableBytes, arrayBytes), ...selectionWaves(input, sizes.picks)],
    building: parts.flatMap(({ building }) => building),
    passes: parts.flatMap(({ later }) => later?.waves ?? []),
    passRounds: sum(parts.map(({ later }) => later?.rounds ?? 0)),
  };
}

/** The first round reads every row. The others share the rest of the queries evenly. A round of the bound reads every row again. */
function roundWaves(
  job: Job,
  sizes: SizeEstimate,
  shards: number,
  rounds: number,
  queries: number,
  limits: Limits,
): [first: Wave, later: Wave, bound: Wave] {
  const { rowCount } = sizes;
  const bytes = shardBytesOf(sizes, job.shards);
  const entriesPerRow = entriesOfGain(job, sizes);
  const sharding = { shardSizes: new Array(shards).fill(bytes / shards), entriesPerRow };
  const wave = (rows: number, missed: number): Wave => {
    const tasks = taskCount(rows, sharding, limits);
    const seconds = rows * (entriesPerRow * GAIN_PER_ENTRY + shards * GAIN_PER_SHARD);
    return {
      tasks,
      seconds,
      gets: tasks + missed * shards,
      puts: 1,
      bytes: missed * bytes + 4 * (rows + sizes.picks) * tasks,
    };
  };
  const first = wave(rowCount, 1);
  // The fraction of shards that are downloaded again in a round. A call goes to any free worker, which must fetch each
  // shard once, and again after it has dropped it.
  const missed = Math.min(1, Math.max((first.tasks - 1) / rounds, 1 - limits.taskBytes / bytes));
  return [first, wave((queries - rowCount) / rounds, missed), wave(rowCount, missed)];
}

export function estimate(
  job: Job,
  sizes: SizeEstimate,
  { executor, workers, maxRounds }: Omit<Settings, "stage">,
  prices: Prices,
  stack = DEFAULT_SIZES,
): Estimate {
  const { rowCount, size } = sizes;
  const local = executor === "local";
  const { workerMb, workerSeconds, driverMb, stepSeconds } = stack;
  const limits = local
    ? { workers, grain: LOCAL_GRAIN, taskBytes: Infinity }
    : lambdaLimits(workers, workerMb);
  const shards = shardCountOf(size, job.shards);
  const { rounds: allRounds, queries, oracleCalls } = totalWork(job, sizes);
  const rounds = Math.min(allRounds, maxRounds ?? Infinity);
  const [first, later, bound] = roundWaves(job, sizes, shards, allRounds + 1, queries, limits);
  const custom = singlesOf(job.objective).find(isCustom);
  if (custom) later.tasks = batchCount(Math.ceil(oracleCalls / (allRounds + 1)), custom, workers);
  const isBounded = isMonotone(job.objective) && (dualStepsOf(job) > 0 || !sizesIn(size).some(needsCertify));
  const boundRounds = isBounded ? 1 + dualStepsOf(job) : 0;
  const { reading, building, passes, passRounds } = preparationWaves(job, sizes);
  const search = job.effort === "best" ? [searchWave(job, sizes)] : [];
  const waves = [...reading, ...building, ...passes, ...search, first, later, bound];
  const total = (of: (wave: Wave) => number): number =>
    sum(waves.map((wave) => of(wave) * (wave === later ? rounds : wave === bound ? boundRounds : 1)));

  const busy = (wave: Wave): number =>
    wave.seconds +
    (local
      ? 0
      : wave.tasks * SECONDS_PER_CALL +
        (wave.gets + wave.puts) * SECONDS_PER_S3_REQUEST +
        wave.bytes * SECONDS_PER_S3_BYTE);
  const oneTask = (wave: Wave): number => busy(wave) / wave.tasks;
  const reducing = job.algorithm.type === "lazy-greedy" ? 0 : rounds * rowCount * REDUCE_PER_ROW;
  const working = reducing + total((wave) => oneTask(wave) * Math.ceil(wave.tasks / workers));

  const storing = CHECKPOINTS_PER_STEP * rowCount * CHECKPOINT_PER_ROW * SECONDS_PER_S3_BYTE;
  // Only the steps of greedy have large checkpoints.
  const greedySteps =
    executor === "step-functions"
      ? Math.ceil((reducing + rounds * oneTask(later) * Math.ceil(later.tasks / workers)) / stepSeconds)
      : 0;
  const seconds = working + greedySteps * storing;
  const invocations = Math.round(total((wave) => wave.tasks));
  const mostTasks = Math.max(...waves.map((wave) => wave.tasks));
  const maxBusy = Math.min(workers, mostTasks);

  const usage = newMeter();
  if (!local) {
    const [s3Gets, s3Puts] = [total((wave) => wave.gets), total((wave) => wave.puts)].map(Math.round);
    addTo(usage, { lambdaRequests: invocations, gbSeconds: (total(busy) * workerMb) / 1024, s3Gets, s3Puts });
  }
  if (local && custom?.type === "lambda") usage.lambdaRequests += rounds * later.tasks;
  if (executor === "step-functions") {
    const steps = Math.ceil(seconds / stepSeconds);
    addTo(usage, {
      lambdaRequests: steps,
      gbSeconds: (seconds * driverMb) / 1024,
      transitions: 2 * steps + 1,
    });
  }

  const shardBytes = shardBytesOf(sizes, job.shards);
  const headrooms = memoryLimits(sizes, { executor, workers, mostTasks, shardBytes }, stack);
  if (!local) {
    headrooms.push(
      {
        name: "longest task",
        unit: "seconds",
        needed: Math.max(...waves.map(oneTask)),
        allowed: workerSeconds,
      },
      { name: "concurrency", unit: "calls", needed: maxBusy, allowed: LAMBDA_CONCURRENCY },
    );
  }
  return {
    ...sizes,
    shards,
    workers: maxBusy,
    rounds: Math.min(
      rounds + passRounds,
      job.effort === "quick" ? quickRoundsOf(job.algorithm) : Infinity,
      maxRounds ?? Infinity,
    ),
    boundRounds,
    invocations,
    ...(oracleCalls > 0 && { oracleCalls }),
    seconds,
    limits: headrooms.sort((a, b) => b.needed / b.allowed - a.needed / a.allowed),
    refusal:
      misfit(job, sizes, { storeBytes: local ? spareMemory() : Infinity, taskBytes: limits.taskBytes }) ??
      null,
    cost: costOf(usage, prices, "arm64"),
  };
}
