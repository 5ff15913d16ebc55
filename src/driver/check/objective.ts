/** Looks for sets on which an objective is not what the guarantees assume. */

import { NO_ROWS } from "../../algorithms/rows.ts";
import type { Constraints } from "../../constraints/intersection/constraints.ts";
import { allRows, indexes } from "../../shared/arrays.ts";
import type { BatchOracle } from "../rounds/batch-oracle.ts";
import { Dice, type Effort, type Exhibit, type Finding, shrink } from "./search.ts";

const PROBES_PER_TRIAL = 16;
/** A violation smaller than this fraction of the values involved counts as rounding error. */
const TOLERANCE = 1e-9;
const PROPERTIES = ["repeatable", "non-negative", "monotone", "submodular"] as const;

/** A chain of growing sets, the prefixes of `sample`, and some other rows' gains against them. */
interface Trial {
  sample: number[];
  sizes: number[];
  probes: number[];
  /** The probes' gains for the first size, then for the second, and so on. */
  gains: Float64Array;
  value: number;
  tolerance: number;
}

export async function checkObjective(
  batchOracle: BatchOracle,
  { rowCount, maxPicks, included }: Constraints,
  { trials, seed }: Effort,
): Promise<Finding[]> {
  const search = new Search(batchOracle);
  const rows = allRows(rowCount);
  const found = new Map<string, Exhibit[] | null>();
  for (const trial of indexes(trials)) {
    const dice = new Dice(seed, trial);
    // Rounds measure rows against sets larger than the selection, so test sets beyond the size limit too.
    const size = Math.min(rowCount - 1, dice.size(Math.min(rowCount, 2 * (included.length + maxPicks) + 2)));
    const drawn = dice.some(rows, size + PROBES_PER_TRIAL);
    const measured = await search.measure(drawn.slice(0, size), drawn.slice(size));
    for (const property of PROPERTIES)
      if (!found.get(property)) found.set(property, await search[property](measured));
  }
  return PROPERTIES.map((property) => ({
    subject: "objective",
    property,
    counterexample: found.get(property) ?? null,
  }));
}

class Search {
  constructor(private readonly batchOracle: BatchOracle) {}

  async measure(sample: number[], probes: number[]): Promise<Trial> {
    const sizes = [0];
    for (let size = 1; size < 2 * sample.length; size *= 2) sizes.push(Math.min(size, sample.length));
    const gains = await this.gains(sample, sizes, probes);
    const value = await this.value(sample);
    const scale = gains.reduce((most, gain) => Math.max(most, Math.abs(gain)), Math.abs(value));
    return { sample, sizes, probes, gains, value, tolerance: TOLERANCE * scale };
  }

  async repeatable({ sample, value, tolerance }: Trial): Promise<Exhibit[] | null> {
    const again = await this.value(sample);
    return Math.abs(again - value) > tolerance
      ? [value, again].map((answer) => ({ rows: sample, answer }))
      : null;
  }

  async "non-negative"({ sample, probes, value, tolerance }: Trial): Promise<Exhibit[] | null> {
    const isNegative = async (rows: number[]): Promise<boolean> => (await this.value(rows)) < -tolerance;
    for (const rows of value < -tolerance ? [sample] : [[], [...sample, ...probes]])
      if (await isNegative(rows)) return this.exhibits(await shrink(rows, isNegative));
    return null;
  }

  async monotone({ sample, sizes, probes, gains, tolerance }: Trial): Promise<Exhibit[] | null> {
    const place = gains.findIndex((gain) => gain < -tolerance);
    if (place < 0) return null;
    const row = probes[place % probes.length];
    const loses = async (set: number[]): Promise<boolean> =>
      (await this.gains(set, [set.length], [row]))[0] < -tolerance;
    const set = await shrink(sample.slice(0, sizes[Math.floor(place / probes.length)]), loses);
    return this.exhibits(set, [...set, row]);
  }

  async submodular({ sample, sizes, probes, gains, tolerance }: Trial): Promise<Exhibit[] | null> {
    const place = gains.findIndex((gain, i) => gains[i + probes.length] - gain > tolerance);
    if (place < 0) return null;
    // The gain rose between two prefixes. Find the added row at which it rose most, and show that one.
    const row = probes[place % probes.length];
    const [from, to] = sizes.slice(Math.floor(place / probes.length));
    const along = await this.gains(
      sample,
      indexes(to - from + 1).map((i) => from + i),
      [row],
    );
    const rises = along.subarray(1).map((gain, i) => gain - along[i]);
    const largest = rises.reduce((a, b) => Math.max(a, b));
    const at = from + rises.indexOf(largest);
    const stillRises = async (set: number[]): Promise<boolean> => {
      const [before, after] = await this.gains([...set, sample[at]], [set.length, set.length + 1], [row]);
      return after - before > Math.min(tolerance, largest / 2);
    };
    const set = await shrink(sample.slice(0, at), stillRises);
    return this.exhibits(set, [...set, row], [...set, sample[at]], [...set, sample[at], row]);
  }

  private async gains(sample: number[], sizes: number[], rows: number[]): Promise<Float64Array> {
    const query = {
      kind: "sampled",
      measure: "gain",
      sample: new Uint32Array(sample),
      sizes,
      rows: new Uint32Array(rows),
    } as const;
    return (await this.batchOracle.ask({ base: NO_ROWS, queries: [query] })).answers[0];
  }

  private value(rows: number[]): Promise<number> {
    return this.batchOracle.valueAt(new Uint32Array(rows));
  }

  private async exhibits(...sets: number[][]): Promise<Exhibit[]> {
    const exhibits: Exhibit[] = [];
    for (const rows of sets) exhibits.push({ rows, answer: await this.value(rows) });
    return exhibits;
  }
}
