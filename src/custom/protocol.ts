/** What passes between blockpick and the thread in which a user's module runs. */

/** A module as a job names it. */
export interface ModuleFile {
  /** The path as the job gives it. */
  path: string;
  location: string;
  /** The file's checksum. Null if the job is in S3, where there is no code to compare with. */
  checksum: string | null;
}

/** A module, and all that it is set up with. Plain data. */
export interface UserModule {
  /** A checksum of the other fields, which identifies the module and its data. */
  key: string;
  file: ModuleFile;
  role: "objective" | "matroid";
  /** The time limit for one call, in seconds. */
  timeout: number;
  options: unknown;
  columns: string[];
  /**
   * The rows that it applies to, in ascending order. `ids` and `cells` have each row's id, and its cells in `columns`.
   */
  rows: Uint32Array;
  ids: string[];
  cells: string[][];
  /** For an objective, the input's rows that were dropped, if any were. Python needs them to give its function positions. */
  dropped?: Uint32Array;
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

/** Runs a user's code, in a thread of its own or in the caller's. */
export interface Answerer {
  values(request: SetsRequest): Promise<Float64Array>;
  isIndependent(rows: readonly number[]): boolean;
}

/** One number for each set, or a failure whose text completes a sentence that starts with the module's name. */
export type Reply = { values: Float64Array } | { failure: string; atLoad: boolean };

/**
 * Indexes of the shared counters. A blocked thread waits on them, and they show whether a busy thread is making
 * progress.
 */
export const REPLIES = 0;
export const CALLS_ENDED = 1;
/** This counter is 0 until the thread has started, 1 while it loads the module, and 2 once the module is set up. */
export const STAGE = 2;
