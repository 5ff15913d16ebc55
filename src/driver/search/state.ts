import type { Search } from "../../annealing/anneal.ts";
import type { HeldExchanges } from "../rounds/exchanges.ts";
import type { PlainState } from "./plain-exchanges.ts";

/** The progress of the local search. Checkpoints store it. Included rows are in none of its lists. */
export interface SearchState extends HeldExchanges {
  method: "annealing" | "exchanges";
  /** The picks that it began with, until a better set has been checked on the true objective. */
  picks: Uint32Array;
  /** The finished stages of annealing and each search after them, or the state of the plain exchanges. */
  stages?: number;
  searches?: Search[];
  plain?: PlainState;
  /** The best set of either. Exchanges on all rows may then go on from it. */
  found?: Uint32Array;
  /** Set once the search has ended: the value that it began with. */
  before?: number;
  /** Whether the shards give every set a whole number as its value. */
  isWhole?: boolean;
}
