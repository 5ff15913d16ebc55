/** A shard in the form that local search needs, in which any pick can be taken out cheaply, and not only the last. */

/** Entries in groups: group g has those from `starts[g]` up to `starts[g + 1]`. Each entry has an index and a value. */
export interface Grouped {
  starts: Uint32Array;
  indexes: Uint32Array;
  values: Float64Array;
}

/** Each term is worth its best entry. A term's rows are sorted, with the largest entry first. */
export interface BestMoves {
  kind: "best";
  byTerm: Grouped;
  /** Whether every entry of the shard is a whole number. */
  isWhole: boolean;
}

/** Each term is worth its weight times a concave function of the sum of its entries. `curve` is that function's name. */
export interface LoadMoves {
  kind: "load";
  byTerm: Grouped;
  curve: string;
  weights: Float64Array;
  caps: Float64Array;
}

/**
 * Each row adds its own value. A link, whose two rows are next to each other in `ends`, takes off its cost if both are
 * picked.
 */
export interface PairMoves {
  kind: "pairs";
  own: { rows: Uint32Array; values: Float64Array };
  ends: Uint32Array;
  costs: Float64Array;
}

export type MoveShard = BestMoves | LoadMoves | PairMoves;

export interface MoveRequest {
  /** The picks that the search starts from, with the included rows. */
  picks: Uint32Array;
  /** How many of its best rows a term of best entries lists. */
  listed: number;
  /** The fraction of the rows that such terms list at all, drawn at random. */
  share: number;
}
