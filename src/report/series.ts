/** Turns a run's log into the data for its charts, reduced to as many points as a screen can show. */

import type { RoundLine } from "../driver/cost/ledger.ts";
import type { Point } from "../driver/finish/overview/overview.ts";
import type { RunData } from "../driver/finish/result.ts";
import { indexes, sum } from "../shared/arrays.ts";
import type { BarChart, RangeChart } from "./chart-data.ts";

const MAX_POINTS = 600;
const MAX_BARS = 120;

export const roundsOf = ({ lines }: RunData): RoundLine[] => lines.filter((line) => "round" in line);

/** At most `most` of the items, evenly spaced, including the first and the last. */
export function thinned<T>(items: readonly T[], most = MAX_POINTS): T[] {
  if (items.length <= most) return [...items];
  return indexes(most).map((i) => items[Math.round((i * (items.length - 1)) / (most - 1))]);
}

function inRuns<T>(items: readonly T[]): T[][] {
  const size = Math.ceil(items.length / MAX_BARS);
  return indexes(Math.ceil(items.length / size) || 0).map((run) => items.slice(run * size, (run + 1) * size));
}

const emptyValue = ({ value, gains, spread }: RunData["result"]): number => (spread ? 0 : value - sum(gains));

/** The value of the first pick, of the first two, and so on. */
export function valueByPicks({ result }: RunData): Point[] {
  let total = emptyValue(result);
  return result.gains.map((gain, i) => {
    // The value of spread is the least distance between two picks.
    total = !result.spread ? total + gain : i < 2 ? gain : Math.min(total, gain);
    return [i + 1, total];
  });
}

/**
 * The value of the picks after each round, from the final gains. Those gains do not cover picks that were later
 * replaced, so the series starts at the last replacement.
 */
export function valueByRound(run: RunData): Point[] {
  const { result, lines } = run;
  const totals = [emptyValue(result), ...valueByPicks(run).map(([, total]) => total)];
  const since = lines.findLastIndex(({ replaced }) => replaced);
  const points = lines
    .slice(Math.max(0, since))
    .flatMap((line): Point[] => ("round" in line ? [[line.round, totals[line.selected]]] : []));
  if (since < 0) return thinned([[0, totals[0]], ...points]);
  return points.length > 0 ? thinned(points) : [[result.rounds, result.value]];
}

export function lambdaByRound(run: RunData): Point[] {
  return thinned(
    roundsOf(run).flatMap(({ round, lambda }): Point[] => (lambda > 0 ? [[round, lambda]] : [])),
  );
}

/** What had been spent when each round ended, preparation included. */
export function dollarsByRound({ lines }: RunData): Point[] {
  let total = 0;
  const points = lines.flatMap((line): Point[] => {
    total += line.cost.dollars;
    return "round" in line ? [[line.round, total]] : [];
  });
  return thinned(points);
}

/** Turns values into bars. If there are too many, each bar is the mean of several consecutive values. */
export function barsOf(values: readonly number[][]): BarChart["bars"] {
  let from = 1;
  return inRuns(values).map((run) => {
    from += run.length;
    const means = run[0].map((_, layer) => sum(run.map((bar) => bar[layer])) / run.length);
    return { from: from - run.length, to: from - 1, values: means };
  });
}

/**
 * The median and slowest task of each round. If there are too many rounds, each run of them is shown by its slowest.
 */
export function stragglers(run: RunData): RangeChart["ranges"] {
  const ranges = roundsOf(run).flatMap(({ round, taskSeconds }) =>
    taskSeconds ? [{ round, ...taskSeconds }] : [],
  );
  return inRuns(ranges).map((some) => some.reduce((a, b) => (b.slowest > a.slowest ? b : a)));
}
