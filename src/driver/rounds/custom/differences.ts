/**
 * Answers rounds from an oracle that gives only the values of whole sets. A gain is a difference of two of them.
 * Under a relaxation it is the mean of such differences over sampled sets (section 5.2 of the paper).
 */

import { ask } from "../../../oracles/base/ask.ts";
import { CERTAIN, Probabilities } from "../../../oracles/base/multilinear.ts";
import type { Oracle } from "../../../oracles/base/oracle.ts";
import {
  answerLength,
  type Batch,
  baseForGains,
  type GainsAt,
  type PartialAnswer,
  type Relaxation,
} from "../../../oracles/base/queries.ts";
import { uniformsOf } from "../../../oracles/base/sampled-gains.ts";
import { indexes, sum } from "../../../shared/arrays.ts";
import type { Draw } from "../../../shared/random.ts";
import { EMPTY_SET, SetTree } from "./set-tree.ts";

/** Returns the values of some distinct sets, in order. */
export type Evaluate = (tree: SetTree, sets: readonly number[]) => Promise<ArrayLike<number>>;

/** Two values whose relative difference is below this count as equal, because rounding could explain it. */
const ROUNDING = 1e-12;

function difference(more: number, less: number): number {
  return Math.abs(more - less) <= ROUNDING * Math.max(Math.abs(more), Math.abs(less)) ? 0 : more - less;
}

/**
 * One random set for estimating the multilinear extension. A row is in it while the row's uniform random number is
 * below its probability. The numbers are fixed for a whole run of greedy, so the set only grows with the picks.
 * Estimated gains then only fall, as true gains do, and old ones remain upper bounds.
 */
class SampledSet implements Oracle {
  /** The sets with and without the row that was measured last. */
  measured: [number, number] = [EMPTY_SET, EMPTY_SET];
  private readonly sets = [EMPTY_SET];
  private readonly probabilities: Probabilities;

  constructor(
    private readonly tree: SetTree,
    relaxation: Relaxation,
    private readonly uniform: Draw,
  ) {
    this.probabilities = new Probabilities(relaxation);
    for (const row of relaxation.rows) if (this.has(row)) this.sets[0] = tree.with(this.sets[0], row);
  }

  get current(): number {
    return this.sets[this.sets.length - 1];
  }

  /** Sets `measured`, and returns the factor that turns the difference of those two sets' values into the gain. */
  measure(row: number): number {
    const { tree, current } = this;
    this.measured = this.has(row)
      ? [current, tree.without(current, row)]
      : [tree.with(current, row), current];
    return this.probabilities.rise(row);
  }

  push(row: number): void {
    const had = this.has(row);
    this.probabilities.push(row);
    this.sets.push(!had && this.has(row) ? this.tree.with(this.current, row) : this.current);
  }

  pop(): void {
    this.probabilities.pop();
    this.sets.pop();
  }

  private has(row: number): boolean {
    return this.uniform(row) < this.probabilities.of(row);
  }
}

/**
 * Yields the sampled sets one at a time, so that the sets built on one sample get adjacent numbers and are sent
 * together.
 */
function* samplesAt(tree: SetTree, base: Uint32Array, relaxation = CERTAIN): Generator<SampledSet> {
  for (const uniform of uniformsOf(relaxation)) {
    const sample = new SampledSet(tree, relaxation, uniform);
    for (const row of base) sample.push(row);
    yield sample;
  }
}

/** Evaluates each wanted set once. The result is indexed by the set's number in the tree. */
async function valuesOf(tree: SetTree, wanted: readonly number[], evaluate: Evaluate): Promise<Float64Array> {
  const isWanted = new Uint8Array(tree.size);
  for (const set of wanted) isWanted[set] = 1;
  const sets = indexes(tree.size).filter((set) => isWanted[set]);
  const found = sets.length > 0 ? await evaluate(tree, sets) : [];
  const values = new Float64Array(tree.size);
  for (let i = 0; i < sets.length; i++) values[sets[i]] = found[i];
  return values;
}

/** A custom objective's partial answer to a batch. */
export async function gainsOf(batch: Batch, evaluate: Evaluate, weight: number): Promise<PartialAnswer> {
  const { queries, relaxation } = batch;
  const tree = new SetTree();
  const [places, factors, pairs]: number[][] = [[], [], []];
  for (const sample of samplesAt(tree, baseForGains(batch), relaxation)) {
    let offset = 0;
    const note = (index: number, factor: number): void => {
      if (factor === 0) return;
      places.push(offset + index);
      factors.push((weight * factor) / (relaxation?.sampling?.count ?? 1));
      pairs.push(...sample.measured);
    };
    for (const query of queries) {
      if (query.measure === "gain") ask(sample, query, note);
      offset += answerLength(query);
    }
  }
  const values = await valuesOf(tree, pairs, evaluate);
  return {
    places: new Uint32Array(places),
    values: Float64Array.from(
      factors,
      (factor, i) => factor * difference(values[pairs[2 * i]], values[pairs[2 * i + 1]]),
    ),
  };
}

/** f(rows), or under a relaxation an estimate of g(rows). */
export async function meanValue(
  rows: Uint32Array,
  relaxation: Relaxation | undefined,
  evaluate: Evaluate,
): Promise<number> {
  const tree = new SetTree();
  const sets = Array.from(samplesAt(tree, rows, relaxation), ({ current }) => current);
  const values = await valuesOf(tree, sets, evaluate);
  return sum(sets.map((set) => values[set])) / sets.length;
}

/**
 * Measures gains one at a time, with one call for each. The base set's value is known from the round that measured its
 * last row.
 */
export function oneByOne(evaluate: Evaluate): GainsAt {
  const tree = new SetTree();
  const known = new Map<number, number>();
  const valueAt = async (set: number): Promise<number> => {
    if (!known.has(set)) known.set(set, (await evaluate(tree, [set]))[0]);
    return known.get(set) as number;
  };
  return (base) => {
    const set = base.reduce((parent, row) => tree.with(parent, row), EMPTY_SET);
    return async (row) => difference(await valueAt(tree.with(set, row)), await valueAt(set));
  };
}
