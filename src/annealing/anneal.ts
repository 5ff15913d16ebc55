/**
 * Simulated annealing. A search is cut into stages, each of which is one task, so that it can stop between any two. A
 * stage is a pure function of the search's state and a seed.
 */

import { lazyOrder } from "../oracles/base/lazy-order.ts";
import { highestFirst } from "../shared/arrays.ts";
import { decay, log } from "../shared/portable-math.ts";
import { Random } from "../shared/xorshift.ts";
import { BestSet } from "./best-set.ts";
import { type Landscape, Walk } from "./walk.ts";

/** The first temperature is what the move at this quantile of some trial moves would change, times the search's factor. */
const [TRIAL_MOVES, TRIAL_QUANTILE] = [20_000, 0.2];
/** The temperature falls by this factor in all, and is 0 for the last part of the search. */
const [COOLING, DESCENT_FROM] = [20, 0.98];
/** The temperature and the prices change after this many steps, or after one for each limit if that is more. */
const MIN_PERIOD = 32;

/** One search between two stages. Checkpoints store it. */
export interface Search {
  picks: Uint32Array;
  prices: Float64Array;
  firstTemperature: number;
  /** About what one pick is worth. */
  usualLoss: number;
  /** The best feasible set so far, its value in the model, and the value that the search began with. */
  best: Uint32Array;
  bestValue: number;
  startValue: number;
}

export interface Stage {
  seed: number;
  moves: number;
  /** The fractions of the search that are done before this stage and after it. */
  from: number;
  to: number;
}

/** Measures some moves from `picks`, to fit the temperature and the prices to the objective's scale. */
export function beginSearch(
  landscape: Landscape,
  picks: Uint32Array,
  temperatureFactor: number,
  seed: number,
): Search {
  const { units } = landscape.limits;
  const walk = new Walk(landscape, picks, new Float64Array(units.length), new Random(seed));
  const losses = Array.from(picks, (pick) => {
    const loss = walk.model.lift(pick);
    walk.model.restore(pick);
    return Math.abs(loss);
  }).filter((loss) => loss > 0);
  const changes: number[] = [];
  walk.isStrict = true;
  walk.onTrial = (change) => {
    if (Math.abs(change) > 1e-12 * Math.abs(walk.value)) changes.push(Math.abs(change));
  };
  while (walk.moves < Math.min(TRIAL_MOVES, 100 * landscape.allowed.length)) walk.step(0, () => {});
  const quantile = (values: number[], fraction: number): number =>
    Float64Array.from(values).sort()[Math.floor(fraction * values.length)];
  const usualLoss = quantile(losses, 0.5) ?? quantile(changes, 0.5) ?? 1;
  return {
    picks,
    prices: units.map((unit) => usualLoss / unit),
    firstTemperature: temperatureFactor * (quantile(changes, TRIAL_QUANTILE) ?? usualLoss),
    usualLoss,
    best: picks,
    bestValue: walk.value,
    startValue: walk.value,
  };
}

export function runStage(landscape: Landscape, search: Search, { seed, moves, from, to }: Stage): Search {
  const walk = new Walk(landscape, search.picks, search.prices.slice(), new Random(seed));
  const best = new BestSet(walk, search.best, search.bestValue, landscape.constraints.rowCount);
  const { limits } = walk;
  const noteBest = (): void => best.update();
  const period = Math.max(MIN_PERIOD, limits.prices.length);
  while (walk.moves < moves) {
    const done = from + ((to - from) * walk.moves) / moves;
    const isDescent = done >= DESCENT_FROM;
    const temperature = isDescent ? 0 : search.firstTemperature * decay(done * log(COOLING));
    walk.isStrict = isDescent && limits.broken === 0;
    for (let step = 0; step < period; step++) walk.step(temperature, noteBest);
    limits.reprice(search.usualLoss);
  }
  return {
    ...search,
    picks: Uint32Array.from(walk.picks),
    prices: limits.prices,
    best: best.picks,
    bestValue: best.value,
  };
}

/** Adds the rows that still gain and fit, removes the picks that add nothing, and puts the rest in greedy's order. */
export function tidy(landscape: Landscape, found: Uint32Array): Uint32Array {
  const { allowed, constraints, limits } = landscape;
  const walk = new Walk(landscape, found, new Float64Array(limits.min.length), new Random(1));
  const gains = new Float64Array(constraints.rowCount);
  for (const row of allowed) if (walk.fits(row)) gains[row] = walk.model.gain(row);
  const noise = 1e-12 * Math.abs(walk.value);
  for (const row of highestFirst(
    allowed.filter((row) => gains[row] > noise),
    gains,
  )) {
    const gain = walk.model.gain(row);
    if (gain > noise && walk.fits(row)) walk.enter(row, gain);
  }
  const picks = Uint32Array.from(walk.picks).filter((pick) => {
    walk.limits.change(pick, -1);
    const isNeeded = walk.model.lift(pick) > 0 || walk.limits.broken > 0;
    if (isNeeded) {
      walk.model.restore(pick);
      walk.limits.change(pick, 1);
    } else walk.model.drop(pick);
    return isNeeded;
  });

  const model = landscape.openModel();
  for (const row of constraints.included) model.add(row);
  const oracle = {
    measure: (place: number): number => model.gain(picks[place]),
    push: (place: number): void => model.add(picks[place]),
  };
  return lazyOrder(oracle, new Uint32Array(0), picks.length, picks.length).map((place) => picks[place]);
}
