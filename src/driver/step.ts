/** One step of the state machine: claim the run, drive it for a while, and say what comes next. */

import { parseAs } from "../input/documents/document.ts";
import { InputError, messageOf, TransientError } from "../shared/errors.ts";
import { hashOf } from "../shared/random.ts";
import type { Files } from "../shared/storage/files.ts";
import { isS3 } from "../shared/storage/location.ts";
import { addTo } from "../shared/usage.ts";
import { Driver, type DriverOptions } from "./driver.ts";
import type { Executor } from "./executors/executor.ts";
import {
  type Continuation,
  MACHINE_WORKERS,
  type RunRequest,
  requestSchema,
  runFolderFor,
  type StepEvent,
} from "./executors/machine-messages.ts";
import { openJob } from "./state/open-job.ts";
import { amend, findRun, newRecord, type RunRecord } from "./state/record.ts";
import { OustedError, RunFolder } from "./state/run-folder.ts";

/** A Fail state's cause can have at most 32,768 characters. */
const MAX_REASON_LENGTH = 4000;

export interface StepContext {
  bucket: string;
  stage: string;
  files: Files;
  stepsPerExecution: number;
  connect(workers: number): Executor;
  options(run: string): DriverOptions;
}

interface Identity {
  run: string;
  ticket: string;
  /** Set only on the first step of a run that the state machine starts itself. */
  request?: RunRequest;
}

const nameOf = (execution: string): string => execution.slice(execution.lastIndexOf(":") + 1);
const inBucket = (bucket: string, key: string): string =>
  isS3(key) ? key : `s3://${bucket}/${key.replace(/^\/+/, "")}`;

/** Finds the run that an event is about. A repeated request for a new run gives the same folder each time. */
function identify({ state, execution, startTime }: StepEvent, bucket: string): Identity {
  if (state?.run && state.ticket) return { run: state.run, ticket: state.ticket };
  const { failure: _, ...input } = state ?? {};
  const request = parseAs(
    requestSchema,
    "the input",
    JSON.stringify(input),
    `the input of ${nameOf(execution)}`,
  );
  const scheduled = new Date(request.scheduledTime ?? Number.NaN);
  // Without a scheduled time, each execution is its own run. An emulator gives none, because it does not fill in the
  // placeholder.
  const run = Number.isNaN(scheduled.getTime())
    ? runFolderFor(bucket, request.job, new Date(startTime), execution)
    : runFolderFor(bucket, request.job, scheduled, inBucket(bucket, request.job));
  return { run, ticket: nameOf(execution), request };
}

/**
 * What the state machine has used so far. A step is two transitions, a Task and a Choice. The run's final state is
 * counted with its first step, and the two states of a hand-over are counted with the step after it.
 */
function countsAfter({ state, retries }: StepEvent): Pick<Continuation, "steps" | "transitions" | "calls"> {
  const { steps = 0, transitions = 0, calls = 0, successor } = state ?? {};
  const ends = steps === 0 ? 1 : successor ? 2 : 0;
  return { steps: steps + 1, transitions: transitions + 2 + retries + ends, calls: calls + 1 + retries };
}

function failed(event: StepEvent, reason: string, which = { run: "", ticket: "" }): Continuation {
  const { run, ticket } = which;
  return { ...countsAfter(event), run, ticket, next: "fail", reason: reason.slice(0, MAX_REASON_LENGTH) };
}

/** Runs one step. Any error that it throws goes to the state machine, which tries the step again. */
export async function takeStep(event: StepEvent, context: StepContext): Promise<Continuation> {
  let which: Identity;
  try {
    which = identify(event, context.bucket);
  } catch (error) {
    return failed(event, messageOf(error));
  }
  const { run, ticket } = which;
  const after = { run, ticket, ...countsAfter(event) };
  const record = await advance(event, which, context).catch((error: unknown) => {
    // The same step ran twice, or the run was resumed elsewhere. The next step will find out which.
    if (error instanceof OustedError) return undefined;
    throw error;
  });
  if (record && record.machine?.ticket !== ticket)
    return { ...after, next: "finish", reason: "another execution has this run" };
  if (record?.status === "failed") return failed(event, record.error?.message ?? "", which);
  if (record && record.status !== "running") return { ...after, next: "finish", reason: record.status };
  if (after.steps % context.stepsPerExecution > 0) return { ...after, next: "step" };
  return { ...after, next: "hand-over", successor: successorOf(ticket, after.steps) };
}

/** The name of the next execution. A name has at most 80 characters, so a long ticket is shortened with a hash. */
function successorOf(ticket: string, steps: number): string {
  return `${ticket.length > 60 ? `${ticket.slice(0, 48)}-${hashOf(ticket).toString(36)}` : ticket}-${steps}`;
}

/** Claims or starts the run, drives it for one step, and returns its record. */
async function advance(
  event: StepEvent,
  { run: folder, ticket, request }: Identity,
  { bucket, stage, files, connect, options }: StepContext,
): Promise<RunRecord> {
  const found = await findRun(folder, files);
  if (found && (found.record.machine?.ticket !== ticket || found.record.status !== "running"))
    return found.record;
  const machine = { transitions: 0, calls: 0, ...found?.record.machine, ticket, execution: event.execution };
  let run: RunFolder;
  if (found) {
    run = await RunFolder.claim({ ...found, record: { ...found.record, machine } }, files);
  } else {
    if (!request) throw new InputError(`${folder}: the run is gone`);
    const { job, workers = MACHINE_WORKERS, maxCost, maxRounds } = request;
    const prices = request.prices && inBucket(bucket, request.prices);
    const settings = { executor: "step-functions", stage, workers, maxCost, maxRounds, prices } as const;
    run = RunFolder.begin(folder, { ...newRecord(inBucket(bucket, job), settings), machine }, files);
    await run.commit(true);
  }

  const { record } = run;
  try {
    if (!record.job) Object.assign(record, await openJob(record.jobFile, record.settings, files));
    const driver = new Driver(run, await run.load(), connect(record.settings.workers), options(folder));
    const { transitions, calls } = countsAfter(event);
    const newCalls = calls - machine.calls;
    // Bill only the new use. An attempt that stored a checkpoint before it died has billed its own already.
    addTo(files.meter, {
      transitions: transitions - machine.transitions,
      lambdaRequests: newCalls,
      retries: Math.min(newCalls, event.retries),
    });
    record.machine = { ...machine, transitions, calls };
    await driver.drive();
  } catch (error) {
    if (error instanceof OustedError || error instanceof TransientError) throw error;
    if (record.owner) await run.fail(error);
  }
  return record;
}

/** Records a failure that ended the driver before it could record it itself. */
export async function recordFailure(event: StepEvent, bucket: string, files: Files): Promise<Continuation> {
  const { Error: name = "", Cause: cause = "" } = event.state.failure ?? {};
  const message = `the state machine gave up on a step (${name}): ${errorMessageIn(cause)}`;
  const which = identify(event, bucket);
  await amend(which.run, files, ({ machine, status }) =>
    machine?.ticket === which.ticket && status === "running"
      ? { status: "failed", error: { name: "RunError", message } }
      : null,
  );
  return failed(event, message, which);
}

/** Step Functions gives a function's error as JSON, and its own as text. */
function errorMessageIn(cause: string): string {
  try {
    return JSON.parse(cause).errorMessage ?? cause;
  } catch {
    return cause;
  }
}
