import type { Search } from "../../local-search/anneal.ts";
import type { ExchangeState } from "../../objectives/facility-location/exchange/steps.ts";
import type { PlainState } from "./plain-exchanges.ts";

/** The progress of the local search. Checkpoints store it. Included rows are in none of its lists. */
export interface SearchState {
  method: "annealing" | "exchanges";
  /** The picks that it began with, until a better set has been checked on the true objective. */
  picks: Uint32Array;
  /** The finished stages of annealing and each search after them, or the state of the plain exchanges. */
  stages?: number;
  searches?: Search[];
  plain?: PlainState;
  /** The best set of either, and the exchanges on all rows that may follow. */
  found?: Uint32Array;
  exchanges?: ExchangeState & { passes: number };
  /** Set once the search has ended: the value that it began with. */
  before?: number;
  /** Whether the shards give every set a whole number as its value. */
  isWhole?: boolean;
}
