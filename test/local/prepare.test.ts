import { describe, expect, test } from "vitest";
import { LocalExecutor } from "../../src/driver/executors/local.ts";
import { JournalingRunner } from "../../src/driver/executors/task-runner.ts";
import { buildObjective } from "../../src/driver/prepare/memory-limits.ts";
import { decode, encode } from "../../src/shared/codec.ts";
import { memoryStore } from "../../src/worker/memory-store.ts";
import { BUILT_IN, randomInstance, seeded } from "../support/instances.ts";
import { range, sum } from "../support/naive.ts";
import { load, runnerOf } from "../support/solve.ts";
import { sweep } from "../support/sweep.ts";

const hexOf = (refs) => refs.map(({ bytes }) => Buffer.from(bytes).toString("hex"));

describe.each(BUILT_IN)("%s", (kind) => {
  test("the shards, the constraints and the warnings are the same however the file is cut into chunks", async () => {
    for (let seed = 0; seed < sweep(4, 2); seed++) {
      const built = [];
      for (const rangeBytes of [2 ** 19, 400, 16]) {
        const { shards, problem, warnings } = await load(randomInstance(kind, seed, 60), 1 + 2 * seed, {
          rangeBytes,
        });
        built.push([hexOf([...shards, problem.rules, problem.written]), warnings]);
      }
      expect(built.slice(1), `seed ${seed}`).toEqual([built[0], built[0]]);
    }
  });

  test("preparation that stops after every task repeats none, and builds the same shards", async () => {
    const { job, problem, shards, executor } = await load(randomInstance(kind, 3, 60), 4, {
      rangeBytes: 400,
    });
    const straight = runnerOf(executor);
    await buildObjective(job, problem, straight.runner);

    const { ledger } = runnerOf(executor);
    let journal = [];
    let built = null;
    let stops = 0;
    while (!built) {
      let worked = false;
      const stopPoints = { before: () => worked && Promise.reject("stop"), after: () => (worked = true) };
      const runner = new JournalingRunner(executor, ledger, () => {}, { stopPoints, journal });
      built = await buildObjective(job, problem, runner).catch((error) => {
        expect(error).toBe("stop");
        stops++;
      });
      journal = decode(encode(journal));
    }
    // A score alone is one task, and so few rows within a radius are three.
    expect(stops).toBeGreaterThanOrEqual(
      /^(signed )?score$/.test(kind) ? 0 : kind.includes("radius") ? 2 : 3,
    );
    expect(hexOf(built.shards)).toEqual(hexOf(shards));
    expect(ledger.pending().meter.invocations).toBe(straight.ledger.pending().meter.invocations);
  });
});

const random = seeded(1);
test.each([
  [
    "neighbours",
    { type: "facility-location", features: ["x", "y"], similarity: "euclidean", scale: 1, neighbors: 4 },
  ],
  ["coverage", { type: "coverage", items: "words" }],
  ["cut", { type: "cut", edges: "edges.csv" }],
])("%s: no task of preparation reads even half as much as the input", async (_, objective) => {
  const words = () =>
    range(4)
      .map(() => `w${random.whole(0, 5000)}`)
      .join(" ");
  const rows = range(20_000).map((id) => ({ id, x: random.real(), y: random.real(), words: words() }));
  const executor = new LocalExecutor(1);
  const bytesRead = [];
  executor.call = (task, input) => {
    const mine = bytesRead.push(0) - 1;
    const get = (ref) => {
      bytesRead[mine] += ref.size;
      return memoryStore.get(ref);
    };
    return task.run(input, { store: { ...memoryStore, get } });
  };
  const edges = objective.edges && rows.map(({ id }) => ({ source: id, target: random.whole(0, 19_999) }));
  const { problem } = await load({ rows, objective, edges }, 30, { executor, rangeBytes: 50_000, id: "id" });
  const inputBytes = sum(problem.table.spans.map(({ span }) => span.length));
  expect(sum(bytesRead)).toBeGreaterThan(inputBytes);
  expect(Math.max(...bytesRead)).toBeLessThan(inputBytes / 2);
});
