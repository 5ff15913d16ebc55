/** Figure 2 of the paper: choose the sample rate δ, draw S, and prune it to I. */

import { type Answers, gainsAndSpans, type Query } from "../oracles/base/queries.ts";
import { logOneMinus, oneMinusDecay } from "../shared/portable-math.ts";
import { draws } from "../shared/random.ts";
import type { Setting } from "./algorithm.ts";

const GRID_STEP = Math.SQRT2;
const PROBES_PER_TRIAL = 16;
const MAX_TRIALS = 100;
/** The random stream of a round's sample. Trial t of an estimate uses streams 2t + 1 and 2t + 2. */
const SAMPLE_STREAM = 0;

/** One random sample for every rate at once: the sample at a rate is a prefix of `sample` (Lemma 5.6). */
interface Trial {
  sample: Uint32Array;
  /** The prefix's length for each rate. */
  sizeAtRate: number[];
  probes: Uint32Array;
}

export interface RateEstimate {
  /** The sample rates to try, in ascending order. */
  rates: number[];
  trials: Trial[];
}

/**
 * Draws the trials that estimate δ. The rates run from ε/n, which is always safe (Remark 2.3), to ε, above which S
 * alone breaks condition 1.B. A full quota spans either all of a group or none of it, so many trials with few probes
 * give a better estimate than few trials with many.
 */
export function planEstimate(
  candidates: Uint32Array,
  round: number,
  { epsilon, seed }: Setting,
): RateEstimate {
  const rates: number[] = [];
  for (let divisor = 1; divisor < candidates.length; divisor *= GRID_STEP) rates.unshift(epsilon / divisor);
  const trialCount = rates.length === 0 ? 0 : Math.min(MAX_TRIALS, Math.ceil(2 / epsilon));
  const trials = Array.from({ length: trialCount }, (_, trial): Trial => {
    const uniform = draws(seed, round, 2 * trial + 1);
    const probe = draws(seed, round, 2 * trial + 2);
    const sample = candidates
      .filter((row) => uniform(row) < epsilon)
      .sort((a, b) => uniform(a) - uniform(b) || a - b);
    let size = 0;
    const sizeAtRate = rates.map((rate) => {
      while (size < sample.length && uniform(sample[size]) < rate) size++;
      return size;
    });
    const probes =
      candidates.length <= PROBES_PER_TRIAL
        ? candidates
        : Uint32Array.from(
            { length: PROBES_PER_TRIAL },
            (_, i) => candidates[Math.floor(probe(i) * candidates.length)],
          );
    return { sample, sizeAtRate: [0, ...sizeAtRate], probes };
  });
  return { rates: [epsilon / candidates.length, ...rates], trials };
}

/** The distinct prefix lengths to query. An empty sample changes no gain and spans nothing, so it is left out. */
const sizesToAsk = (trial: Trial): number[] => [...new Set(trial.sizeAtRate)].filter((size) => size > 0);

/** For each trial, the probes' gains and then their spans. */
export function estimateQueries({ trials }: RateEstimate): Query[] {
  return trials.flatMap((trial) =>
    gainsAndSpans({ kind: "sampled", sample: trial.sample, sizes: sizesToAsk(trial), rows: trial.probes }),
  );
}

/**
 * Step 1: the largest rate at which at most a fraction ε of the probes fall below `minGain` (1.A) or are spanned (1.B).
 */
export function chooseRate(
  { rates, trials }: RateEstimate,
  answers: Answers,
  minGain: number,
  epsilon: number,
): number {
  const fallen = rates.map(() => 0);
  const spanned = rates.map(() => 0);
  let probeCount = 0;
  trials.forEach((trial, t) => {
    const [gains, spans] = answers.slice(2 * t, 2 * t + 2);
    const sizes = sizesToAsk(trial);
    const { length } = trial.probes;
    probeCount += length;
    trial.sizeAtRate.forEach((size, rate) => {
      if (size === 0) return;
      for (let i = sizes.indexOf(size) * length, end = i + length; i < end; i++) {
        if (gains[i] < minGain) fallen[rate]++;
        if (spans[i] > 0) spanned[rate]++;
      }
    });
  });
  return rates[
    rates.findLastIndex((_, rate) => Math.max(fallen[rate], spanned[rate]) <= epsilon * probeCount)
  ];
}

/**
 * Step 2: samples each candidate with probability δ, on condition that the sample is not empty. That is still a greedy
 * block (Lemma 3.2), and no round is wasted on an empty one.
 */
export function drawSample(candidates: Uint32Array, rate: number, round: number, seed: number): Uint32Array {
  const uniform = draws(seed, round, SAMPLE_STREAM);
  // The position of the first sampled row follows a truncated geometric distribution. Its random number is that of
  // element -1, which is no row.
  const logMiss = logOneMinus(rate);
  const anyHit = oneMinusDecay(-candidates.length * logMiss);
  const first = Math.min(candidates.length - 1, Math.floor(logOneMinus(uniform(-1) * anyHit) / logMiss) || 0);
  return candidates.filter((row, i) => i === first || (i > first && uniform(row) < rate));
}

export function pruneQueries(sample: Uint32Array): Query[] {
  return gainsAndSpans({ kind: "leave-one-out", rows: sample });
}

/** Step 3: keeps the rows of S that gain at least `minGain` beside the rest of S, and that the rest does not span. */
export function prune(sample: Uint32Array, [gains, spans]: Answers, minGain: number): Uint32Array {
  return sample.filter((_, i) => gains[i] >= minGain && spans[i] === 0);
}
