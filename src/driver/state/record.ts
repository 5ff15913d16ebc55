/**
 * run.json: a run's status and progress, and which driver owns it. It is small, and changes only by compare-and-swap.
 */

import * as z from "zod";
import type { ModuleFile } from "../../custom/protocol.ts";
import type { InputFile } from "../../input/input-file.ts";
import type { Job } from "../../job/schema.ts";
import { type Failure, InputError } from "../../shared/errors.ts";
import { checksumOf } from "../../shared/storage/checksum.ts";
import type { Files } from "../../shared/storage/files.ts";
import { absolute, inFolder } from "../../shared/storage/location.ts";
import type { Versioned } from "../../shared/storage/storage.ts";
import { newMeter } from "../../shared/usage.ts";
import { prettyJson } from "../../shared/wording.ts";
import type { Pending } from "../cost/ledger.ts";
import { LIST_PRICES, type Prices } from "../cost/prices.ts";
import type { ExecutorName } from "../executors/executor.ts";
import type { OpenJob } from "./open-job.ts";

export const RECORD_NAME = "run.json";
const VERSION = 1;

export type Status = "running" | "interrupted" | "cancelled" | "failed" | "partial" | "done";

export interface Settings {
  executor: ExecutorName;
  stage: string;
  workers: number;
  maxCost?: number;
  maxRounds?: number;
  /** A price list that a schedule names. It is read with the job. */
  prices?: string;
  /** If false, the run neither reads nor writes the cache of prepared data. */
  cache?: boolean;
}

export interface Progress {
  phase: "reading" | "preparing" | "selecting" | "writing";
  rounds: number;
  selected: number;
  /** The size of a full selection, or 0 until the input has been read. */
  target: number;
  lambda: number;
  dollars: number;
  /** Set while a long step is under way, such as a pass over all rows. */
  step?: Step;
}

/** The tasks of one step. `secondsLeft` is an estimate, from the time that the finished ones took. */
export interface Step {
  doing: string;
  done: number;
  total: number;
  secondsLeft: number | null;
}

export interface RunRecord {
  version: typeof VERSION;
  status: Status;
  error?: Failure;
  /** The limit that a partial run stopped at. */
  cap?: "maxCost" | "maxRounds";
  startedAt: string;
  updatedAt: string;
  standing: Progress;
  warnings: string[];
  settings: Settings;
  prices: Prices;
  jobFile: string;
  /** Set if the job was given as data. `jobFile` is then only its name. */
  inline?: true;
  /** Set if --effort replaced the job file's. */
  effort?: Job["effort"];
  /** Absent until the job file has been read. */
  job?: Job;
  inputs?: InputFile[];
  modules?: ModuleFile[];
  /** The files of --output and --rest, until they have been written for a finished run. */
  exports?: { output?: string; rest?: string };
  /** The checksum of each such file that a run in this folder wrote. Only those may be replaced. */
  exported?: Record<string, string>;
  /**
   * The size of the largest matrix of all pairs that is built by default. It is stored so that a resumed run searches in
   * the same way.
   */
  denseBytes?: number;
  /**
   * Set with `denseBytes`, except by release 98a22eb. There, a job that was larger than that took a neighbour graph as
   * its objective, and a run that began so also ends so.
   */
  allPairs?: true;
  /** The driver that may write. Null once that driver has stopped, and has recorded all that it spent. */
  owner: { token: string; host: string; pid: number } | null;
  /**
   * Set on Step Functions. Only executions that hold `ticket` may drive the run. The counts say how much of their use
   * is in the ledger already.
   */
  machine?: { ticket: string; execution: string; transitions: number; calls: number };
  pending: Pending;
  checkpoint: { token: string; slot: number; checksum: string } | null;
}

/** The run.json that is left in `--out` when the run itself is kept in the stack's bucket. */
export interface Pointer {
  version: typeof VERSION;
  at: string;
}

export const pointerTo = (at: string): Pointer => ({ version: VERSION, at });

/** The record of a run that is about to start. A scheduled run has no `opened` yet, because its first step opens the job. */
export function newRecord(jobFile: string, settings: Settings, opened?: OpenJob): RunRecord {
  const now = new Date().toISOString();
  return {
    version: VERSION,
    status: "running",
    startedAt: now,
    updatedAt: now,
    standing: { phase: "reading", rounds: 0, selected: 0, target: 0, lambda: 0, dollars: 0 },
    warnings: [],
    settings,
    prices: LIST_PRICES,
    jobFile: absolute(jobFile),
    owner: null,
    pending: { meter: newMeter(), seconds: 0 },
    checkpoint: null,
    ...opened,
  };
}

export const hasResults = ({ status }: RunRecord): boolean => status === "done" || status === "partial";

const checksumOfJson = (value: unknown): string => checksumOf(Buffer.from(JSON.stringify(value)));

export function recordBytes(record: RunRecord | Pointer): Uint8Array {
  return Buffer.from(prettyJson({ ...record, checksum: checksumOfJson(record) }));
}

/** Only the version and the checksum are validated. If the checksum matches, blockpick wrote the rest. */
const envelope = z.looseObject({ version: z.int(), checksum: z.string() });

function parseRecord(bytes: Uint8Array, location: string): RunRecord | Pointer {
  const damaged = new InputError(`${location} is damaged, or is not as blockpick wrote it. Start a new run.`);
  let data: z.output<typeof envelope>;
  try {
    data = JSON.parse(new TextDecoder().decode(bytes));
    envelope.parse(data);
  } catch {
    throw damaged;
  }
  const { checksum, ...record } = data;
  if (record.version > VERSION)
    throw new InputError(`${location} is from a newer blockpick, with format ${record.version}`);
  if (checksumOfJson(record) !== checksum) throw damaged;
  return record as unknown as RunRecord | Pointer;
}

/** A record as it was at one moment, with the version that a compare-and-swap must give. */
export interface FoundRun {
  folder: string;
  record: RunRecord;
  version: string;
}

/** The run in a folder, or the one that it points to. Null if there is none. */
export async function findRun(folder: string, files: Files): Promise<FoundRun | null> {
  const location = inFolder(folder, RECORD_NAME);
  const stored = await files.at(location).readVersioned(location);
  if (!stored) return null;
  const record = parseRecord(stored.bytes, location);
  return "at" in record ? findRun(record.at, files) : { folder, record, version: stored.version };
}

/** Changes a record without taking over the run. `change` returns null to leave it unchanged. */
export async function amend(
  folder: string,
  files: Files,
  change: (record: RunRecord) => Partial<RunRecord> | null,
): Promise<FoundRun | null> {
  for (;;) {
    const found = await findRun(folder, files);
    const changes = found && change(found.record);
    if (!found || !changes) return found;
    const record = { ...found.record, ...changes, updatedAt: new Date().toISOString() };
    const location = inFolder(found.folder, RECORD_NAME);
    const version = await files.at(location).swap(location, recordBytes(record), found.version);
    if (version !== null) return { ...found, record, version };
  }
}

/** Overwrites run.json, whatever it held. It returns the earlier record, or null if there was no valid one. */
export async function replaceRecord(
  folder: string,
  record: RunRecord | Pointer,
  files: Files,
): Promise<RunRecord | Pointer | null> {
  const location = inFolder(folder, RECORD_NAME);
  const storage = files.at(location);
  let earlier: Versioned | null = null;
  while ((await storage.swap(location, recordBytes(record), earlier?.version ?? null)) === null) {
    earlier = await storage.readVersioned(location);
  }
  return recordOrNull(earlier);
}

export function recordOrNull(stored: Versioned | null): RunRecord | Pointer | null {
  try {
    return stored && parseRecord(stored.bytes, RECORD_NAME);
  } catch {
    return null;
  }
}
