import type { Rules } from "../../shared/constraints/rules.ts";
import type { Answers, Round } from "../../shared/rounds/messages.ts";
import type { Spent } from "../ledger.ts";

/** A job's data, ready for rounds. */
export interface Prepared {
  /** Encoded, in the order in which their answers are added. */
  shards: Uint8Array[];
  rules: Rules;
  /** The mean number of entries that one gain reads. */
  entriesPerRow: number;
}

export interface Answered extends Spent {
  answers: Answers;
  queries: number;
}

/** Where rounds run. Every executor gives the same answers, bit for bit. */
export interface Executor {
  readonly name: "local" | "lambda";
  /** The most tasks in flight. */
  readonly workers: number;
  /** Puts the data where the workers can reach it. Called once, before any round. */
  load(prepared: Prepared): Promise<Spent>;
  answer(round: Round): Promise<Answered>;
}
