/** Everything that a driver needs to carry on, beyond run.json. */

import type { State } from "../../algorithms/algorithm.ts";
import type { RangedFile } from "../../input/input-file.ts";
import type { Problem } from "../../job/problem.ts";
import type { Prepared } from "../../objectives/base/preparation.ts";
import { decode, encode } from "../../shared/codec.ts";
import { RunError } from "../../shared/errors.ts";
import type { NamedFile } from "../../shared/storage/storage.ts";
import type { Entry } from "../cache/cache.ts";
import { type LogLine, logText } from "../cost/ledger.ts";
import type { Journal } from "../executors/task-runner.ts";
import type { BoundState } from "./bound-state.ts";

/** Raised whenever an algorithm's state or a journal would mean something else to the new code. */
const VERSION = 4;

/** All of it points into the executor's store, and can be made again from the input. */
export interface PreparedData {
  /** When the oldest of it was stored, in milliseconds since 1970. */
  since: number;
  /** What the cache had when the run first looked. */
  cached?: Entry | null;
  files?: RangedFile[];
  /** Of the phase under way. */
  journal: Journal;
  problem?: Problem;
  shards?: Prepared;
  /** Of a selection that has ended. */
  bounding?: BoundState;
}

export interface Checkpoint {
  lines: readonly LogLine[];
  data?: PreparedData;
  state?: State;
  /** The results, stored before they are written, so that any driver which writes them writes the same. */
  outputs?: NamedFile[];
}

export function encodeCheckpoint({ lines, ...rest }: Checkpoint): Uint8Array {
  // As bytes, because the codec looks at every value, and a log can have a hundred thousand.
  return encode({ version: VERSION, ...rest, log: Buffer.from(logText(lines)) });
}

export function decodeCheckpoint(bytes: Uint8Array): Checkpoint {
  const { version, log, ...rest } = decode<Checkpoint & { version: number; log: Uint8Array }>(bytes);
  if (version !== VERSION)
    throw new RunError(`the checkpoint has format ${version}, and this blockpick reads ${VERSION}`);
  const lines = new TextDecoder().decode(log).split("\n").slice(0, -1);
  return { ...rest, lines: lines.map((line) => JSON.parse(line)) };
}
