/**
 * What passes between the Python package and this process: one JSON object on each line, over the standard streams.
 * The two always come from one wheel, so the messages have no version. Data never travels in them, only paths.
 */

import type { Exporting } from "../export/targets.ts";
import type { Failure } from "../shared/errors.ts";

/** The keywords of a call, under their names in Python. */
export type Keywords = Record<string, unknown>;

interface RunRequest {
  keywords: Keywords;
  /** The paths that stand for Python functions in the job. */
  functions: string[];
}

/** All that is needed to read a finished run's picked rows from the user's file. */
export interface RowsRequest {
  command: "rows";
  run: Exporting;
  picks: number[];
  rowCount: number;
}

export type Request =
  | (RunRequest & {
      command: "select";
      paths: string[];
      added: string[];
      fallbackId: string | null;
      custom: object | null;
    })
  | (RunRequest & { command: "run"; job: string | object })
  | (RunRequest & { command: "resume"; run: string })
  | RowsRequest;

/** Python sends one request, and then only the values that it is asked for, or `stop`. */
export type FromPython = { request: Request } | { values: number[] } | { stop: true };

/** Set i is `base` plus `additions` from `starts[i]` up to `starts[i + 1]`. They are positions in the input. */
export interface Question {
  function: string;
  base: number[];
  starts: number[];
  additions: number[];
}

/** The last message is an `answer` or a `failure`. */
export type ToPython =
  | { progress: string; done: number | null }
  | { choice: string }
  | { warning: string }
  | { question: Question }
  | { answer: object }
  | { failure: Failure };
