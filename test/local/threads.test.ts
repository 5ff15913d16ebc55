import { afterAll, expect, test } from "vitest";
import { fanOut } from "../../src/driver/executors/fan-out.ts";
import { LocalExecutor } from "../../src/driver/executors/local.ts";
import { Threads } from "../../src/driver/executors/threads.ts";
import { prepare } from "../../src/driver/prepare.ts";
import { randomInstance } from "../support/instances.ts";
import { range } from "../support/naive.ts";
import { BLOCK_ALGORITHMS, load, outcome, solve } from "../support/solve.ts";

const pools = [new Threads(2), new Threads(7)];
afterAll(() => Promise.all(pools.map((pool) => pool.close())));

const KINDS = ["geo with neighbors", "dense cosine", "weighted coverage"];

test.each(BLOCK_ALGORITHMS.flatMap((type) => KINDS.map((kind) => [type, kind])))(
  "%s on %s gives the same bits on 1, 2 and 7 threads",
  async (type, kind) => {
    const loaded = await load(randomInstance(kind, 11, 300), 9);
    const alone = await solve(loaded, { type });
    expect(alone.picks.length).toBeGreaterThan(20);
    for (const pool of pools) {
      const prepared = await prepare(loaded.problem, pool, 9);
      expect(prepared.shards.every((shard) => shard.buffer instanceof SharedArrayBuffer)).toBe(true);
      // A grain of 1 sends even the smallest round to several threads.
      const spread = await solve({ ...loaded, prepared }, { type }, new LocalExecutor(pool, 1));
      expect(spread.log[0].invocations).toBe(pool.count);
      expect(outcome(spread)).toEqual(outcome(alone));
    }
  },
);

const prepared = { shards: range(6).map(() => new Uint8Array(100)), entriesPerRow: 10 };
const ask = (measure, rows) => ({ kind: "current", measure, rows: new Uint32Array(rows) });
const limits = { workers: 3, grain: 1000, taskBytes: Infinity };

test("a small round takes one worker, and a large one all of them", () => {
  expect(fanOut([ask("gain", 100)], prepared, limits)).toEqual([[0, 1, 2, 3, 4, 5]]);
  expect(fanOut([ask("gain", 9000), ask("span", 1)], prepared, limits)).toEqual([
    [0, 1],
    [2, 3],
    [4, 5, 6],
  ]);
});

test("no task is given more data than a worker can hold, however small the round", () => {
  expect(fanOut([ask("gain", 1)], prepared, { ...limits, taskBytes: 199 })).toEqual(
    range(6).map((shard) => [shard]),
  );
});
