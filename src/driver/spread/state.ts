import type { Thinned } from "../../objectives/spread/near-duplicates.ts";
import type { Farthest } from "../../objectives/spread/passes.ts";

/** The progress of a run of `spread`. Checkpoints store it. */
export interface SpreadState {
  farthest: Farthest;
  /** The final picks, if they were completed on a neighbour graph. */
  thinned?: Thinned;
  /** Whether the rounds have ended. */
  hasEnded?: true;
  /** Set once the exchanges of `effort: best` have ended: the picks that they began with. */
  beforeExchanges?: Uint32Array;
}
