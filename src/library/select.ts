import { greedyOf } from "../algorithms/index.ts";
import { Driver } from "../driver/driver.ts";
import { LOCAL_GRAIN, LocalExecutor } from "../driver/executors/local.ts";
import { workersFor } from "../driver/executors/workers.ts";
import type { Representatives } from "../driver/finish/representation.ts";
import type { Outcome } from "../driver/finish/result.ts";
import { openJob } from "../driver/state/open-job.ts";
import { newRecord } from "../driver/state/record.ts";
import { RunFolder } from "../driver/state/run-folder.ts";
import { checkedAs } from "../input/documents/document.ts";
import { jobSchema } from "../job/schema.ts";
import { isSpread } from "../objectives/index.ts";
import { checkDestination } from "../report/destination.ts";
import { OUTPUTS } from "../report/files.ts";
import { sum } from "../shared/arrays.ts";
import { InputError, RunError } from "../shared/errors.ts";
import { Files } from "../shared/storage/files.ts";
import { inMemory } from "../shared/storage/location.ts";
import { NONE } from "../table/where.ts";
import { memoryStore } from "../worker/memory-store.ts";
import { joinTerms } from "../worker/representative-rows.ts";
import type { Job } from "./job-types.ts";
import { Stage } from "./stage.ts";
import type { Options, Path, Selection } from "./types.ts";

/** What a job that has no file is called in messages and in its report. */
const UNNAMED = "job";

/**
 * Runs a job, or the job file at a path, on this machine's threads.
 *
 * @example
 * const { indexes } = await select({
 *   objective: { type: "facility-location", vectors: embeddings, similarity: "cosine" },
 *   constraints: [{ type: "cardinality", max: 100 }],
 * });
 */
export async function select(job: Job | Path, options: Options = {}): Promise<Selection> {
  const { signal, workers } = options;
  signal?.throwIfAborted();
  if (workers !== undefined && !(Number.isInteger(workers) && workers >= 1))
    throw new InputError("workers must be a whole number, 1 or more.");
  const files = new Files();
  const stage = new Stage(files.memory, signal);
  try {
    return await selectionOf(await outcomeOf(job, options, stage, files));
  } catch (error) {
    signal?.throwIfAborted();
    throw error;
  } finally {
    stage.clear();
  }
}

async function outcomeOf(
  given: Job | string,
  options: Options,
  stage: Stage,
  files: Files,
): Promise<Outcome> {
  const { signal, onRound, out, cache = false } = options;
  const inline = typeof given !== "string";
  const jobFile = inline ? UNNAMED : given;
  const opened = await openJob(
    jobFile,
    { executor: "local" },
    files,
    inline ? checkedAs(jobSchema, "the job", stage.job(given)) : undefined,
  );
  if (out !== undefined) await checkDestination(out, jobFile, opened, files);
  // block-greedy and the exchanges of spread have the workers test the constraints. But a custom constraint is a closure,
  // which cannot leave this thread.
  const { algorithm, objective, effort } = opened.job;
  const workersTest = greedyOf(algorithm) === "block-greedy" || (isSpread(objective) && effort === "best");
  const isAlone = stage.hasCustomConstraint && workersTest;
  const workers = isAlone ? 1 : workersFor("local", options);
  const record = newRecord(jobFile, { executor: "local", stage: "", workers, cache }, opened);

  let outcome: Outcome | undefined;
  const executor = new LocalExecutor(workers, LOCAL_GRAIN, files);
  const run = RunFolder.begin(out ?? inMemory("run"), record, files, () => {});
  const driver: Driver = new Driver(run, { lines: [] }, executor, {
    outputs: out === undefined ? { ...OUTPUTS, namesFor: () => [] } : OUTPUTS,
    onOutcome(found) {
      outcome = found;
    },
    signal,
    onLine(line) {
      if (!("round" in line)) return;
      const { round, selected, lambda, queries } = line;
      onRound?.({ round, selected, target: driver.target, lambda, queries });
    },
  });
  const status = await driver.drive().finally(() => executor.close());
  if (!outcome) throw new RunError(`the run was ${status}`);
  return outcome;
}

/** For each row to represent, the place of its pick, or -1. */
async function placesIn({ terms }: Representatives): Promise<number[]> {
  const all = { first: 0, count: sum(terms.map(({ count }) => count)) };
  const { places } = await joinTerms(
    terms.map(({ ref }) => ref),
    all,
    memoryStore,
  );
  return Array.from(places, (place) => (place === NONE ? -1 : place));
}

async function selectionOf({ result, representatives }: Outcome): Promise<Selection> {
  const { selected, gains, weights, value, upperBound, guarantee, stop, rounds, queries, warnings } = result;
  return {
    selected,
    indexes: result.indexes as number[],
    gains,
    ...(weights && { weights }),
    ...(representatives && { representatives: await placesIn(representatives) }),
    value,
    ...(result.randomValue !== undefined && { randomValue: result.randomValue }),
    ...(result.fit && { fit: result.fit }),
    ...(result.coverage && { coverage: result.coverage }),
    ...(result.spread && { spread: result.spread }),
    upperBound,
    ...(result.optimal && { optimal: true }),
    guarantee: guarantee && {
      ratio: guarantee.ratio,
      holds: guarantee.holds,
      ...(guarantee.assumes && { assumes: guarantee.assumes }),
    },
    stop,
    rounds,
    queries,
    warnings,
  };
}
