/** The phases of a run before its first round. After a stop, each can be called again, and continues from `data`. */

import { copyUnreadable, type InputFile, type RangedFile, ranged } from "../../input/input-file.ts";
import type { Problem } from "../../job/problem.ts";
import { listPaths } from "../../job/row-lists.ts";
import type { Job } from "../../job/schema.ts";
import type { Prepared } from "../../objectives/base/preparation.ts";
import { definitionOf, sideFilesOf, singlesOf } from "../../objectives/index.ts";
import { keepsFeatures, sizesIn } from "../../oracles/shards/size.ts";
import { InputError, messageOf } from "../../shared/errors.ts";
import { isNumpyPath } from "../../shared/storage/location.ts";
import { collectingWarnings, type TaskRunner } from "../../shared/tasks/task.ts";
import { formatBytes } from "../../shared/wording.ts";
import { cacheKey, type Entry, hasSameShards, warningsOf, withPassesOf } from "../cache/cache.ts";
import type { Ledger } from "../cost/ledger.ts";
import type { Executor } from "../executors/executor.ts";
import type { StopPoints } from "../executors/task-runner.ts";
import type { PreparedData } from "../state/checkpoint.ts";
import type { RunFolder } from "../state/run-folder.ts";
import { buildObjective, checkFit, roomIn } from "./memory-limits.ts";
import { type ReadContext, readProblem } from "./read-problem.ts";

export class Preparation {
  /** Resolves when the cache entry has been written. A local run writes it in the background, during the rounds. */
  settled: Promise<void> = Promise.resolve();
  private readonly job: Job;
  private readonly inputs: InputFile[];
  private readonly room: ReadContext;
  private readonly key: string | null;

  constructor(
    private readonly run: RunFolder,
    private readonly data: PreparedData,
    private readonly executor: Executor,
    private readonly ledger: Ledger,
    private readonly stopPoints: StopPoints,
  ) {
    const { record } = run;
    this.job = record.job as Job;
    this.inputs = record.inputs as InputFile[];
    const room = roomIn(executor);
    if (record.denseBytes === undefined)
      Object.assign(record, { denseBytes: room.denseBytes, allPairs: true });
    this.room = { ...room, denseBytes: record.denseBytes as number, allPairs: record.allPairs ?? false };
    this.key = record.settings.cache === false ? null : cacheKey(this.job, this.inputs, this.room);
  }

  /** Whether the cache's entry is all that the run needs of the objective's data. */
  private get replacesReading(): boolean {
    const { cached } = this.data;
    return Boolean(cached && !keepsFeatures(cached.size));
  }

  /** Looks in the cache, and copies to the store the input that is still needed and that workers cannot read. */
  async load(): Promise<RangedFile[]> {
    const { data, executor, key } = this;
    if (data.files) return data.files;
    if (data.cached === undefined) data.cached = key === null ? null : await executor.cache.find(key);
    const files: RangedFile[] = [];
    for (const file of this.inputs.map(ranged)) {
      const needed = files.length === 0 || !this.replacesReading || listPaths(this.job).includes(file.path);
      if (needed && !isNumpyPath(file.path) && file.size > executor.storeBytes) {
        const sizes = `${formatBytes(file.size)}, and this machine can spare ${formatBytes(executor.storeBytes)}`;
        throw new InputError(`${file.name}: the file is ${sizes}. Run the job on AWS.`);
      }
      files.push(
        needed ? await copyUnreadable(file, executor, this.run.files, () => this.stopPoints.before()) : file,
      );
    }
    if (files.some((file) => [file, ...(file.parts ?? [])].some(({ copies }) => copies)))
      this.ledger.phase("load", null);
    data.files = files;
    return files;
  }

  async read(runner: TaskRunner): Promise<Problem> {
    const { data, run, job, executor } = this;
    const files = await this.load();
    for (const warning of files.flatMap(({ warnings = [] }) => warnings)) runner.warn(warning);
    const context = { ...this.room, prepared: this.replacesReading ? data.cached : null };
    const problem = await readProblem(job, files, run.record.modules ?? [], runner, run.files, context);
    if (data.cached && !this.replacesReading) {
      // The method depends on the picks, which are not in the cache's key.
      if (hasSameShards(data.cached.size, problem.size))
        problem.size = withPassesOf(problem.size, data.cached.size);
      else data.cached = null;
    }
    checkFit(job, run.record.jobFile, problem, executor);
    Object.assign(data, { problem, journal: [], files: [] });
    this.ledger.phase("read", problem.rowCount);
    for (const [i, spec] of singlesOf(job.objective).entries())
      for (const warning of definitionOf(spec).preparation.warnings?.(spec, {
        ...problem,
        size: sizesIn(problem.size)[i],
      }) ?? [])
        runner.warn(warning);
    return problem;
  }

  async build(
    problem: Problem,
    runner: TaskRunner,
  ): Promise<Pick<PreparedData, "spaces"> & { shards: Prepared }> {
    const { data, ledger, job } = this;
    if (data.shards) return { shards: data.shards, spaces: data.spaces };
    const sides = sideFilesOf(job.objective).map(({ path }) => path);
    const inputs = this.inputs.filter(({ path }, i) => i === 0 || sides.includes(path));
    const { rowCount, size } = problem;
    const { cached } = data;
    const warnings = [...problem.warnings];
    const built = await buildObjective(job, problem, collectingWarnings(runner, warnings), cached?.shards);
    Object.assign(data, built, { journal: [] });
    problem.source = null; // on threads, this frees what the shards were built from
    if (cached) {
      for (const warning of warningsOf(cached, inputs)) runner.warn(warning);
      Object.assign(data, { since: cached.since, cached: null });
      ledger.cached(rowCount);
    } else {
      const names = inputs.map(({ name }) => name);
      this.keep(
        { since: data.since, rowCount, size, warnings, names, shards: built.shards as Entry["shards"] },
        runner,
      );
      if (this.executor.durable) await this.settled; // so that its S3 request is billed to this phase
      ledger.phase("prepare", rowCount);
    }
    return built;
  }

  private keep(entry: Entry, runner: TaskRunner): void {
    if (this.key === null || entry.size.quickToBuild) return;
    this.settled = this.executor.cache
      .keep(this.key, entry)
      .catch((error: unknown) => runner.warn(`The prepared data could not be cached: ${messageOf(error)}`));
  }
}
