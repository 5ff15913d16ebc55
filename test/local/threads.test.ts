import { afterAll, expect, test } from "vitest";
import { fanOut } from "../../src/driver/executors/fan-out.ts";
import { LocalExecutor } from "../../src/driver/executors/local.ts";
import { randomInstance } from "../support/instances.ts";
import { range } from "../support/naive.ts";
import { BLOCK_ALGORITHMS, load, outcome, solve } from "../support/solve.ts";

// A grain of 1 sends even the smallest round to several threads.
const pools = [new LocalExecutor(2, 1), new LocalExecutor(7, 1)];
afterAll(() => Promise.all(pools.map((pool) => pool.close())));

const KINDS = ["geo with neighbors", "dense cosine", "weighted coverage"];

test.each(BLOCK_ALGORITHMS.flatMap((type) => KINDS.map((kind) => [type, kind])))(
  "%s on %s gives the same bits on 1, 2 and 7 threads",
  async (type, kind) => {
    const instance = randomInstance(kind, 11, 300);
    const alone = await solve(await load(instance, 9), { type });
    expect(alone.picks.length).toBeGreaterThan(20);
    for (const executor of pools) {
      const loaded = await load(instance, 9, { executor, rangeBytes: 1000 });
      expect(loaded.shards.every(({ bytes }) => bytes.buffer instanceof SharedArrayBuffer)).toBe(true);
      const spread = await solve(loaded, { type });
      expect(spread.log[0].invocations).toBe(executor.workers);
      expect(outcome(spread)).toEqual(outcome(alone));
    }
  },
);

test.each([...KINDS, "cut"])("amplified on %s gives the same bits on 1, 2 and 7 threads", async (kind) => {
  const instance = randomInstance(kind, 11, 120);
  const results = [];
  for (const executor of [undefined, ...pools]) {
    const result = await solve(await load(instance, 9, { executor }), { type: "amplified", steps: 4 });
    results.push([outcome(result), result.fractional, result.compared]);
  }
  expect(results.slice(1)).toEqual([results[0], results[0]]);
  expect(new Set(results[0][1].chances).size).toBeGreaterThan(1);
});

test.each([0, 1, 60_000])(
  "a caller that works too, alone for its first %i ms, gives the same bits",
  async (aloneMs) => {
    const instance = randomInstance("geo with neighbors", 11, 300);
    const executor = new LocalExecutor(3, 1, undefined, { callerWorks: true, aloneMs });
    const shared = await solve(await load(instance, 9, { executor, rangeBytes: 1000 }), {}).finally(() =>
      executor.close(),
    );
    expect(outcome(shared)).toEqual(outcome(await solve(await load(instance, 9), {})));
  },
);

const prepared = { shardSizes: range(6).map(() => 100), entriesPerRow: 10 };
const limits = { workers: 3, grain: 1000, taskBytes: Infinity };

test("a small round takes one worker, and a large one all of them", () => {
  expect(fanOut(100, prepared, limits)).toEqual([[0, 1, 2, 3, 4, 5]]);
  expect(fanOut(9000, prepared, limits)).toEqual([
    [0, 1],
    [2, 3],
    [4, 5],
  ]);
});

test("no task is given more data than a worker can hold, however small the round", () => {
  expect(fanOut(1, prepared, { ...limits, taskBytes: 199 })).toEqual(range(6).map((shard) => [shard]));
});
