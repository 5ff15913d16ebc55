/**
 * Sensitivity sampling of the terms. One pass measures how far each term is from a set of rows. A term is then drawn
 * with a probability that is half by its weight and half by that distance, and its weight is divided by the
 * probability. So sums over the sample are unbiased, and a small group far from the others is not missed.
 */

import { sum } from "../../shared/arrays.ts";
import { draws } from "../../shared/random.ts";
import { getAll, type Ref } from "../../shared/storage/store.ts";
import { type Task, type TaskRunner, task } from "../../shared/tasks/task.ts";
import type { Measure } from "../metrics/base/similarity.ts";
import { arranged, concatTerms, termsAt } from "./term-blocks.ts";
import { type Part, type RowSet, sizeOfSet, type TermBlock, Terms } from "./terms.ts";

/** What a set of rows is worth. A term's shortfall is what it would gain if it were itself in the set. */
export interface Measured {
  value: number;
  shortfall: number;
  parts: { part: Part; shortfalls: Ref<Float64Array> }[];
}

export async function measureSet(parts: Part[], set: RowSet, runner: TaskRunner): Promise<Measured> {
  const found = await runner.each(
    measureTask,
    parts.map((part) => ({ part, set })),
  );
  return {
    value: sum(found.map(({ value }) => value)),
    shortfall: sum(found.map(({ shortfall }) => shortfall)),
    parts: parts.map((part, i) => ({ part, shortfalls: found[i].shortfalls })),
  };
}

export const measureTask = task(
  "measure-set",
  async ({ part, set }: { part: Part; set: RowSet }, { store }) => {
    const terms = await Terms.open(part, store);
    const { scores } = await terms.nearest(set);
    const shortfalls = new Float64Array(terms.count);
    let [value, shortfall] = [0, 0];
    for (let term = 0; term < terms.count; term++) {
      if (scores[term] === Infinity) continue;
      const own = terms.valueOf(term, scores[term]);
      shortfalls[term] = Math.max(0, terms.valueOf(term, terms.scale.top) - own);
      value += own;
      shortfall += shortfalls[term];
    }
    return { value, shortfall, shortfalls: await store.put(shortfalls) };
  },
  "Measuring all rows",
);

export interface SampleRequest {
  /** About how many terms to draw, and the most that a block of them may hold. */
  count: number;
  blockRows: number;
  /** The fraction of the draws that go by shortfall. The others go by weight. */
  byShortfall: number;
}

export type Sample = { content: Ref<TermBlock>; count: number }[];

/** Draws several samples in one pass. Each `round` has its own random numbers. */
export async function drawSamples(
  { value, shortfall, parts }: Measured,
  requests: readonly SampleRequest[],
  round: number,
  runner: TaskRunner,
): Promise<Sample[]> {
  const per = (count: number, total: number): number =>
    total > 0 ? Math.min(count / total, Number.MAX_VALUE) : 0;
  const rates = requests.map(({ count, byShortfall }) => ({
    weight: per((1 - byShortfall) * count, value + shortfall),
    shortfall: per(byShortfall * count, shortfall),
  }));
  const drawn = await runner.each(
    sampleTask,
    parts.map((part) => ({ ...part, rates, round })),
  );
  const groups = requests.map(({ blockRows }, i) =>
    grouped(
      drawn.map((samples) => samples[i]),
      blockRows,
    ),
  );
  const joined = await runner.each(
    joinSampleTask,
    groups.flat().map((group) => group.map(({ content }) => content)),
  );
  return groups.map((some) =>
    some.map((group) => ({ content: joined.shift() as Ref<TermBlock>, count: sizeOfSet(group) })),
  );
}

/** Groups consecutive blocks, and starts a new group once the last has `rows` rows. */
function grouped(blocks: Sample, rows: number): Sample[] {
  const groups: Sample[] = [];
  let room = 0;
  for (const block of blocks.filter(({ count }) => count > 0)) {
    if (room <= 0) [room, groups[groups.length]] = [rows, []];
    groups[groups.length - 1].push(block);
    room -= block.count;
  }
  return groups;
}

/** A sample as terms for further passes. `like` is a part that it was drawn from. */
export function asParts(sample: Sample, like: Part): Part[] {
  const { measure } = like as { measure: Measure };
  return sample.map(({ content, count }) => ({ block: content, count, measure }));
}

export const sampleTask = task(
  "sample-terms",
  async (
    input: Measured["parts"][number] & { rates: { weight: number; shortfall: number }[]; round: number },
    { store },
  ): Promise<Sample> => {
    const [terms, shortfalls] = await Promise.all([
      Terms.open(input.part, store),
      store.get(input.shortfalls),
    ]);
    const probabilities = new Float64Array(terms.count);
    const blocks = input.rates.map((rate, stream) => {
      for (let term = 0; term < probabilities.length; term++)
        probabilities[term] =
          rate.weight * terms.valueOf(term, terms.scale.top) + rate.shortfall * shortfalls[term];
      const uniform = draws(terms.data.rows[0], input.round, stream);
      const { positions, factors } = stratified(probabilities, uniform);
      return termsAt(terms, new Uint32Array(positions), factors);
    });
    const refs = await store.putSections(blocks);
    return refs.map((content, i) => ({ content, count: blocks[i].rows.length }));
  },
  "Sampling rows",
);

/**
 * Stratified sampling. It lays the probabilities end to end, and draws one point from each stretch of length 1. An item
 * whose probability is 1 or more is always taken.
 */
function stratified(
  probabilities: Float64Array,
  uniform: (stretch: number) => number,
): { positions: number[]; factors: number[] } {
  const [positions, factors]: number[][] = [[], []];
  let [end, stretch, point] = [0, 0, uniform(0)];
  for (let position = 0; position < probabilities.length; position++) {
    const probability = probabilities[position];
    let factor = probability >= 1 ? 1 : 0;
    if (probability < 1)
      for (end += probability; point < end; point = ++stretch + uniform(stretch)) factor += 1 / probability;
    if (factor === 0) continue;
    positions.push(position);
    factors.push(factor);
  }
  return { positions, factors };
}

const joinSampleTask = task("join-sample", async (blocks: Ref<TermBlock>[], { store }) =>
  store.put(arranged(concatTerms(await getAll(store, blocks)))),
);

export const SAMPLE_TASKS: Task[] = [measureTask, sampleTask, joinSampleTask];
