/**
 * Lagrangian relaxation of a sum of best entries.
 *
 * Give each term a dual variable u ≥ 0. Then f(S) ≤ Σ u + Σ over the rows of S of how far their entries exceed u, which
 * is a modular upper bound. Each u starts at the picks' best entry. A step raises u if several rows of the set that
 * maximises the last bound exceed it, and lowers u if none does.
 */

/** The fraction of its last direction that a step keeps. Without momentum, the steps zigzag between two sets. */
const MOMENTUM = 0.8;

/** The state of some terms. `prices` is the stored name of the dual variables. */
export interface DualVariables {
  prices: Float64Array;
  directions: Float64Array;
  /** The term's largest entry. Its dual variable need be no higher, and its steps are in proportion to this. */
  tops: Float64Array;
}

/**
 * One subgradient step. `exceeding` says, for each term, how many rows of the maximising set exceed its dual variable.
 * `descent` is about how far a step at a rate of 1 would lower the bound.
 */
export function stepped(
  last: DualVariables,
  exceeding: Float64Array,
  rate: number,
): { state: DualVariables; descent: number } {
  const { tops } = last;
  const directions = last.directions.map((direction, term) => {
    const next = MOMENTUM * direction + exceeding[term] - 1;
    return last.prices[term] === 0 ? Math.max(0, next) : next;
  });
  const prices = last.prices.map((dual, term) =>
    Math.min(tops[term], Math.max(0, dual + rate * tops[term] * directions[term])),
  );
  const descent = directions.reduce(
    (total, direction, term) => total + tops[term] * direction * direction,
    0,
  );
  return { state: { prices, directions, tops }, descent };
}
