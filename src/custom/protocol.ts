/** What passes between blockpick and the thread in which a user's module runs. */

/** A module as a job names it. */
export interface ModuleFile {
  /** As the job gives it. */
  path: string;
  location: string;
  /** Of the file. Null when the job is in S3, where there is no code to compare with. */
  checksum: string | null;
}

/** A module, and all that it is set up with. Plain data. */
export interface UserModule {
  /** Differs between any two that differ. */
  key: string;
  file: ModuleFile;
  role: "objective" | "matroid";
  /** Seconds. */
  timeout: number;
  options: unknown;
  columns: string[];
  /** The rows that it is about, ascending, with each one's id and its cells in `columns`. */
  rows: Uint32Array;
  ids: string[];
  cells: string[][];
}

/** Set i is `base` plus `additions` from `starts[i]` up to `starts[i + 1]`. */
export interface Sets {
  base: Uint32Array;
  starts: Uint32Array;
  additions: Uint32Array;
}

export interface SetsRequest {
  sets: Sets;
  /** How many calls may be under way at once. */
  inFlight: number;
}

export const setOf = (rows: readonly number[]): Sets => ({
  base: new Uint32Array(rows),
  starts: new Uint32Array(2),
  additions: new Uint32Array(0),
});

/** Whatever runs a user's code. */
export interface Answerer {
  values(request: SetsRequest): Promise<Float64Array>;
  isIndependent(rows: readonly number[]): boolean;
}

/** One number a set: its value, or 1 if it is independent. A failure completes a sentence that starts with the module. */
export type Reply = { values: Float64Array } | { failure: string; atLoad: boolean };

/** Places in the shared counters. A blocked thread can wait on them, and they show whether a busy one is getting on. */
export const REPLIES = 0;
export const CALLS_ENDED = 1;
/** 0 until the thread has started, 1 while it loads the module, and 2 once that is set up. */
export const STAGE = 2;
