/**
 * If a term lists only its best rows, the search must assume something of the others. To assume a similarity of 0 makes
 * greedy cover terms, with little regard for how near the picks are. A floor a little below the term's worst listed
 * entry is closer to the truth.
 */

/** The least margin, as a fraction of the term's best entry. It matters where all the listed rows are copies. */
const MIN_MARGIN = 1e-6;

/** Each term's floor is below its worst entry by the mean of its own spread of entries and that of the average term. */
export function raiseToLocalFloors(
  floors: Float64Array,
  { bests, worsts, weights }: Record<"bests" | "worsts" | "weights", Float64Array>,
): void {
  let [spread, weight] = [0, 0];
  bests.forEach((best, term) => {
    if (best === 0) return;
    spread += best - worsts[term];
    weight += weights[term];
  });
  bests.forEach((best, term) => {
    if (best === 0) return;
    const margin = (best - worsts[term] + (weights[term] * spread) / weight) / 2;
    floors[term] = Math.max(floors[term], worsts[term] - Math.max(margin, MIN_MARGIN * best));
  });
}
