/** A checkpoint: everything besides run.json that a driver needs to resume a run. */

import type { State } from "../../algorithms/algorithm.ts";
import { NO_ROWS } from "../../algorithms/rows.ts";
import type { Constraints } from "../../constraints/intersection/constraints.ts";
import type { RangedFile } from "../../input/input-file.ts";
import type { Problem } from "../../job/problem.ts";
import type { Prepared } from "../../objectives/base/preparation.ts";
import { decode, encode } from "../../shared/codec.ts";
import { RunError } from "../../shared/errors.ts";
import type { Space } from "../../similarity/passes/space.ts";
import type { Entry } from "../cache/cache.ts";
import { type LogLine, logText } from "../cost/ledger.ts";
import type { Journal } from "../executors/task-runner.ts";
import type { HeldExchanges } from "../rounds/exchanges.ts";
import type { AnnealingPlan } from "../search/annealing.ts";
import type { SearchState } from "../search/state.ts";
import type { SpreadState } from "../spread/state.ts";
import type { BoundState } from "./bound-state.ts";
import type { OutputFile } from "./output-files.ts";

/**
 * Raise this if an algorithm's state, a journal or prepared data would mean something else, and migrate the older
 * versions.
 */
const VERSION = 8;
/**
 * Older versions only lack some fields: 7 has no names of items, 6 also has no result files in parts, and 4 also has
 * nothing for passes over all rows. No release wrote version 5.
 */
const READABLE = [4, 6, 7, VERSION];

/**
 * The progress of reading and preparing. It points into the executor's store, and can all be made again from the input.
 */
export interface PreparedData {
  /** When the oldest of this data was stored, in milliseconds since 1970. */
  since: number;
  /** The cache's entry for the job. Null if there was none, and absent until the run has looked. */
  cached?: Entry | null;
  files?: RangedFile[];
  /** The finished tasks of the current phase. */
  journal: Journal;
  problem?: Problem;
  shards?: Prepared;
  /** For each part of the objective, the rows that passes need. */
  spaces?: (Space | null)[];
  /** The shards as annealing needs them, and its amount of work. */
  annealing?: AnnealingPlan;
  /** The progress of the upper bound, once the selection has ended. */
  bounding?: BoundState;
}

/** The progress of each step that chooses picks. */
export interface Choices extends HeldExchanges {
  state?: State;
  /** Set once the rounds of `fill` have begun. */
  filled?: { state?: State };
  /** Set once the local search has begun. */
  search?: SearchState;
  /** The objective `spread` has this in place of all the others. */
  spread?: SpreadState;
}

/** The picks of the last step that has begun, without the included rows. */
export function latestPicks(
  { state, exchanges, filled, search, spread }: Choices,
  { included }: Constraints,
): Uint32Array {
  if (spread) return (spread.thinned ?? spread.farthest).picks.subarray(included.length);
  return (search ?? filled?.state ?? exchanges ?? state)?.picks ?? NO_ROWS;
}

export interface Checkpoint extends Choices {
  lines: readonly LogLine[];
  data?: PreparedData;
  /**
   * The result files. They are stored here before they are written, so that any driver that writes them writes the same
   * bytes.
   */
  outputs?: OutputFile[];
}

export function encodeCheckpoint({ lines, ...rest }: Checkpoint): Uint8Array {
  // Store the log as bytes. The codec visits every value, and a log can have a hundred thousand of them.
  return encode({ version: VERSION, ...rest, log: Buffer.from(logText(lines)) });
}

export function decodeCheckpoint(bytes: Uint8Array): Checkpoint {
  const { version, log, ...rest } = decode<Checkpoint & { version: number; log: Uint8Array }>(bytes, {
    copies: true,
  });
  if (!READABLE.includes(version))
    throw new RunError(
      `the checkpoint has format ${version}, and this blockpick reads ${READABLE.join(", ")}`,
    );
  // In versions 6 and 7, the tasks of the last pass had other outputs. Without the journal, such tasks run again.
  if ([6, 7].includes(version) && rest.state && rest.data) rest.data.journal = [];
  const lines = new TextDecoder().decode(log).split("\n").slice(0, -1);
  return { ...rest, lines: lines.map((line) => JSON.parse(line)) };
}
