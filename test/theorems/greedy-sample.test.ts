/** Theorem 2.1: one call of greedy-sample gives a greedy block, and takes a share of the rows out of the running. */
import { describe, expect, test } from "vitest";
import { blockGreedy } from "../../src/algorithms/block-greedy.ts";
import { drawSample, prune, pruneQueries } from "../../src/algorithms/greedy-sample.ts";
import { objectiveOf, range, sum } from "../support/naive.ts";
import { batchOracleOf, covering, load } from "../support/solve.ts";

const EPSILON = 0.1;
/** With fewer draws, the standard error is too large to show (i). */
const DRAWS = 400;

/**
 * A path with `copies[i]` parallel edges on leg i. Each row is worth 1 alone, and `sharing` rows far apart cover one
 * item. A set spans just the legs that it touches, and lowers just the rows whose item it covers.
 */
function path(copies, sharing = 1) {
  const legs = copies.flatMap((count, leg) => Array(count).fill(leg));
  const rows = legs.map((leg, row) => ({
    from: leg,
    to: leg + 1,
    items: `${row % (legs.length / sharing)}`,
  }));
  const spanned = (rate) => sum(copies.map((count) => count * (1 - (1 - rate) ** count))) / rows.length;
  let [low, high] = [0, 1];
  for (const _ of range(50)) {
    const rate = (low + high) / 2;
    if (Math.max(spanned(rate), 1 - (1 - rate) ** sharing) <= EPSILON) low = rate;
    else high = rate;
  }
  return {
    instance: covering([], [{ type: "graphic", endpoints: ["from", "to"] }], { rows }),
    exactRate: low,
  };
}

async function estimatedBlock(batchOracle, constraints, seed) {
  const setting = { constraints, epsilon: EPSILON, seed, monotone: true };
  let state = blockGreedy.start(setting);
  while (state.contracted.length === 0)
    state = blockGreedy.reduce(
      state,
      (await batchOracle.ask(blockGreedy.plan(state, setting))).answers,
      setting,
    ).state;
  return { sample: state.contracted, kept: state.picks };
}

async function exactBlock(batchOracle, constraints, seed, rate) {
  const sample = drawSample(Uint32Array.from(range(constraints.rowCount)), rate, 0, seed);
  const { answers } = await batchOracle.ask({ base: new Uint32Array(0), queries: pruneQueries(sample) });
  return { sample, kept: prune(sample, answers, 1 - EPSILON) };
}

/** Three standard errors either side of the mean. */
function meanOf(values) {
  const mean = sum(values) / values.length;
  const error = (3 * Math.sqrt(sum(values.map((value) => (value - mean) ** 2)))) / values.length;
  return { low: mean - error, high: mean + error };
}

describe.each([
  ["a fat path", path(Array(60).fill(20))],
  ["a fat tail as large as the rest", path([300, ...Array(300).fill(1)])],
  ["a fat tail that is small beside the rest", path([40, ...Array(1160).fill(1)])],
  ["a path whose rows overlap in value", path(Array(600).fill(2), 12)],
])("%s", (_, { instance, exactRate }) => {
  // An estimated δ can be too small, for which Remark 5.9 allows half the progress.
  test.each([
    ["exact", exactBlock, EPSILON],
    ["estimated", estimatedBlock, EPSILON / 2],
  ])("with the %s δ", async (_, blockFor, progress) => {
    const loaded = await load(instance);
    const batchOracle = await batchOracleOf(loaded);
    const { rows } = instance;
    const f = objectiveOf(instance);
    const [surpluses, sharesLeft] = [[], []];
    for (const seed of range(DRAWS)) {
      const { sample, kept } = await blockFor(batchOracle, loaded.constraints, seed, exactRate);
      expect(kept.every((row) => sample.includes(row))).toBe(true);
      const [legs, items] = ["from", "items"].map(
        (key) => new Set(Array.from(sample, (row) => rows[row][key])),
      );
      expect(new Set(Array.from(kept, (row) => rows[row].from)).size).toBe(kept.length);
      surpluses.push(f([...kept]) - (1 - 2 * EPSILON) * sample.length);
      sharesLeft.push(
        rows.filter((row) => !legs.has(row.from) && !items.has(row.items)).length / rows.length,
      );
    }
    expect(meanOf(surpluses).low, "(i)").toBeGreaterThanOrEqual(0);
    // At the exact δ the bound is met with equality, so only a mean that is surely above it fails.
    expect(meanOf(sharesLeft).low, "(ii)").toBeLessThanOrEqual(1 - progress);
  });
});
