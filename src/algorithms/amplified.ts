/**
 * Continuous greedy, as in Figures 4 and 5 of the paper. F is the multilinear extension, and x gives each row a
 * probability. Each of ℓ steps runs greedy on g(S), the rise in F(x) from raising the probabilities of S a little, and
 * then raises them. At the end, x is rounded to a set.
 */

import { keepFeasible, withoutBudgets } from "../constraints/intersection/constraints.ts";
import type { Relaxation } from "../oracles/base/queries.ts";
import { power } from "../shared/portable-math.ts";
import { draws } from "../shared/random.ts";
import type { Algorithm, Greedy, Setting } from "./algorithm.ts";
import { chain, named, relax, SAMPLING_ASSUMED, STREAMS, seedFor } from "./chain.ts";
import { amplifiedGuarantee, assuming, type Guarantee, onAverage } from "./guarantees.ts";
import { swapRound } from "./swap-rounding.ts";

interface Steps {
  /** The set that each step so far has found. */
  sets: Uint32Array[];
  /** The function g for the next step. Its `unpicked` probabilities are x. */
  relaxation: Relaxation;
}

/** `steps` is the paper's ℓ. */
export function amplified(base: Greedy, steps: number): Algorithm {
  /**
   * The probability of a row that `count` steps chose. If f is not monotone, each step counts as an independent try,
   * which keeps the probability below about 1 − 1/e.
   */
  const probabilityAfter = (count: number, { monotone }: Setting): number =>
    monotone ? count / steps : 1 - power(1 - 1 / steps, count);

  function after(sets: Uint32Array[], setting: Setting): Steps {
    const counts = timesChosen(sets);
    const probabilities = (more: number): Float64Array =>
      Float64Array.from(counts.values(), (count) => probabilityAfter(count + more, setting));
    const rows = Uint32Array.from(counts.keys());
    return {
      sets,
      relaxation: {
        rows,
        unpicked: probabilities(0),
        picked: probabilities(1),
        rate: probabilityAfter(1, setting),
      },
    };
  }

  const fractionalGuarantee = ({ epsilon, constraints, monotone, samples }: Setting): Guarantee | null =>
    assuming(
      amplifiedGuarantee(base.strength(epsilon), constraints.p, steps, monotone),
      Boolean(samples) && SAMPLING_ASSUMED,
    );

  return chain<Steps>({
    begin: (setting) => after([], setting),

    link: ({ sets, relaxation }) =>
      sets.length < steps
        ? named(relax(base, relaxation, sets.length), `step ${sets.length + 1}`)
        : { reason: "rounded" },

    absorb: ({ sets }, { picks }, _, setting) => after([...sets, picks], setting),

    show(done, running, setting) {
      const { sets, relaxation } = done;
      if (running) return { picks: sets[0] ?? running.picks };
      return {
        picks: rounded(done, setting),
        spares: sets.map((picks, step) => ({ name: `step ${step + 1}`, picks })),
        fractional: {
          rows: relaxation.rows,
          chances: relaxation.unpicked,
          guarantee: fractionalGuarantee(setting),
        },
      };
    },

    guarantee: (_, setting) => (setting.constraints.p === 1 ? onAverage(fractionalGuarantee(setting)) : null),
  });
}

/** How many of the sets hold each row. The rows are in the order in which they first appear. */
function timesChosen(sets: readonly Uint32Array[]): Map<number, number> {
  const counts = new Map<number, number>();
  for (const set of sets) for (const row of set) counts.set(row, (counts.get(row) ?? 0) + 1);
  return counts;
}

/**
 * Rounds x to a set. For one matroid, swap rounding gives an expected value of at least F(x). For several matroids, it
 * takes the most probable rows that fit together, with no guarantee.
 */
function rounded(
  { sets, relaxation: { rows, unpicked: probabilities } }: Steps,
  { constraints, seed, monotone }: Setting,
): Uint32Array {
  const likeliest = rows
    .map((_, place) => place)
    .sort((a, b) => probabilities[b] - probabilities[a] || a - b);
  if (constraints.p > 1)
    return keepFeasible(
      constraints,
      likeliest.map((place) => rows[place]),
    );
  // Swap rounding keeps a row with probability equal to the fraction of steps that chose it. If x is lower than that,
  // the row is then dropped at random, so that it stays with probability x.
  const swapped = new Set(
    swapRound(sets, withoutBudgets(constraints), draws(seedFor(seed, STREAMS.swaps), 0)),
  );
  const counts = [...timesChosen(sets).values()];
  const uniform = draws(seedFor(seed, STREAMS.thinning), 1);
  const stays = (place: number): boolean =>
    monotone || uniform(rows[place]) * counts[place] < probabilities[place] * sets.length;
  // This drops a row only if the constraints are not exactly a matroid: with a budget, or near a linear constraint's
  // tolerance.
  return keepFeasible(
    constraints,
    likeliest.filter((place) => swapped.has(rows[place]) && stays(place)).map((place) => rows[place]),
  );
}
