/** Wide rows, which go through the kernels, against the definitions in 64-bit arithmetic. */
import { describe, expect, test } from "vitest";
import { LocalExecutor } from "../../src/driver/executors/local.ts";
import { JournalingRunner } from "../../src/driver/executors/task-runner.ts";
import { buildObjective, misfit, roomIn } from "../../src/driver/prepare/memory-limits.ts";
import { slotOf } from "../../src/kernels/base/slots.ts";
import { bestAmong } from "../../src/kernels/top-search.ts";

import { DenseGains } from "../../src/oracles/best/dense-gains.ts";
import { decode, encode } from "../../src/shared/codec.ts";
import { DENSE_BYTES } from "../../src/similarity/graph.ts";
import { methodFor } from "../../src/similarity/method.ts";
import { memoryStore } from "../../src/worker/memory-store.ts";
import { workspace } from "../support/cli.ts";
import { asInstance, clustered, npy } from "../support/fixtures.ts";
import { seeded } from "../support/instances.ts";
import { multilinear, objectiveOf, range, sum } from "../support/naive.ts";
import { atMost, batchOracleOf, load, loadFiles, outcome, runnerOf, solve } from "../support/solve.ts";
import { sweep } from "../support/sweep.ts";

const SIMILARITIES = [
  { similarity: "cosine" },
  { similarity: "euclidean", scale: 2 },
  { similarity: "squared-euclidean" },
];
const hexOf = (refs) => refs.map(({ bytes }) => Buffer.from(bytes).toString("hex"));
const expectClose = (found, wanted) =>
  expect(Math.abs(found - wanted)).toBeLessThanOrEqual(3e-6 * Math.abs(wanted));

const loadVectors = (vectors, keys, { shards = 5, picks = 40, ...options } = {}) =>
  loadFiles(
    { "v.npy": npy(vectors) },
    {
      objective: { type: "facility-location", vectors: "v.npy", ...keys },
      constraints: atMost(picks),
      shards,
    },
    options,
  );

test("the search kernel ranks as a sort does, with ties to the earliest row, at any size", async () => {
  const random = seeded(1);
  for (const dimensions of [1, 3, 9, 130, 2100]) {
    const [queries, rows] = [random.whole(1, 9), random.whole(33, 70)].map((count) =>
      range(count).map(() => range(dimensions).map(() => random.whole(-1, 1))),
    );
    const packed = (list) => ({ count: list.length, dimensions, values: Float32Array.from(list.flat()) });
    const apart = (a, b) => sum(a.map((x, i) => (x - b[i]) ** 2));
    const scores = {
      dot: (a, b) => sum(a.map((x, i) => x * b[i])),
      near: (a, b) => -apart(a, b),
      far: apart,
    };
    for (const [metric, score] of Object.entries(scores)) {
      for (const size of [1, 2, 7, rows.length]) {
        const found = bestAmong(metric, packed(queries), packed(rows), size);
        const wanted = queries.flatMap((query) =>
          rows
            .map((vector, row) => [row, score(query, vector)])
            .sort((a, b) => b[1] - a[1] || a[0] - b[0])
            .slice(0, size),
        );
        expect(Array.from(found.rows, (row, i) => [row, found.scores[i]])).toEqual(wanted);
      }
    }
  }
});

test("dense gains stay right when more shards are in use than a thread's desk holds", () => {
  const termCount = 2 ** 18;
  const oracles = range(8).map((shard) => {
    const offers = new Float32Array(2 * termCount).fill(shard + 1, 0, termCount).fill(10, termCount);
    return new DenseGains({ kind: "dense", termCount, unit: 1, offers });
  });
  const gains = () => oracles.map((oracle) => oracle.measure(1) / termCount);
  for (const oracle of oracles) oracle.push(0);
  expect([gains(), gains()]).toEqual([
    range(8).map((shard) => 9 - shard),
    range(8).map((shard) => 9 - shard),
  ]);
  for (const oracle of oracles) oracle.pop();
  expect(gains()).toEqual(range(8).map(() => 10));
});

describe.each(SIMILARITIES)("$similarity", (settings) => {
  test.each([undefined, 1, 6])("values are the definition's, with neighbors: %s", async (neighbors) => {
    for (let seed = 0; seed < sweep(6, 2); seed++) {
      const random = seeded(seed);
      const vectors = clustered(random, random.whole(8, 90), random.whole(9, 40));
      vectors[3] = vectors[1];
      const keys = { ...settings, neighbors, ...(seed % 2 && { weight: "w" }) };
      const instance = asInstance(vectors, keys, (row) => ({ w: (row % 4) * 1e50 }));
      const f = objectiveOf(instance);
      const batchOracle = await batchOracleOf(await load(instance, 1 + seed, { rangeBytes: 2000 }));
      for (const size of [1, 3, 8]) {
        const set = random.shuffled(range(vectors.length)).slice(0, size);
        expectClose(await batchOracle.valueAt(new Uint32Array(set)), f(set));
      }
      const [rows, picked] = [Uint32Array.of(0, 2, 5), Float64Array.of(0.25, 0.5, 0.75)];
      const relax = await batchOracle.valueAt(rows, { rows, picked, unpicked: new Float64Array(3), rate: 0 });
      expectClose(
        relax,
        multilinear(
          f,
          Array.from(rows, (row, i) => [row, picked[i]]),
        ),
      );
    }
  });

  test.each([
    [1e60, 0],
    [1e-60, 0],
    [1, 1e9],
  ])("numbers times %s plus %s keep their precision", async (factor, shift) => {
    const vectors = clustered(seeded(2), 30, 12).map((row) => row.map((value) => value * factor + shift));
    const instance = asInstance(vectors, { ...settings, ...(settings.scale && { scale: 2 * factor }) });
    const batchOracle = await batchOracleOf(await load(instance, 2, { rangeBytes: 1000 }));
    expectClose(await batchOracle.valueAt(Uint32Array.of(4, 9, 20)), objectiveOf(instance)([4, 9, 20]));
  });

  describe.each([{}, { neighbors: 5 }, { neighbors: 5, search: "approximate" }])("%j", (graph) => {
    const vectors = clustered(seeded(3), 700, 12, { spread: 1 });
    const keys = { ...settings, ...graph };

    test("chunks, threads and stops change neither the shards nor the selection", async () => {
      const whole = await loadVectors(vectors, keys);
      const executor = new LocalExecutor(3, 1);
      const cut = await loadVectors(vectors, keys, { rangeBytes: 5000, executor });
      const onThreads = await solve(cut, {}).finally(() => executor.close());
      expect(hexOf(cut.shards)).toEqual(hexOf(whole.shards));
      expect([outcome(onThreads), onThreads.graph]).toEqual([
        outcome(await solve(whole, {})),
        whole.problem.size.graph,
      ]);

      let [journal, built] = [[], null];
      while (!built) {
        let worked = false;
        const stopPoints = { before: () => worked && Promise.reject("stop"), after: () => (worked = true) };
        const runner = new JournalingRunner(whole.executor, runnerOf().ledger, () => {}, {
          stopPoints,
          journal,
        });
        built = await buildObjective(cut.job, cut.problem, runner).catch(
          (error) => void expect(error).toBe("stop"),
        );
        journal = decode(encode(journal));
      }
      expect(hexOf(built.shards)).toEqual(hexOf(whole.shards));
    });
  });

  test("the recall that is reported is about the true one, and the value is near the exact graph's", async () => {
    const vectors = clustered(seeded(4), 4000, 16, { centres: 30, spread: 1 });
    const keys = { ...settings, neighbors: 10 };
    const [exact, rough] = await Promise.all(
      ["exact", "approximate"].map((search) => loadVectors(vectors, { ...keys, search }, { picks: 200 })),
    );
    // The graphs number their terms differently. A term's largest entry is from its own row.
    const rowsByTerm = ({ shards }) =>
      shards.flatMap(({ bytes }) => {
        const shard = decode(bytes);
        const byTerm = range(shard.termCount).map(() => []);
        for (const row of range(4000)) {
          const slot = slotOf(shard, row);
          for (let at = shard.starts[slot]; at < shard.starts[slot + 1]; at++)
            byTerm[shard.terms[at]].push({ row, search: shard.offers[at] });
        }
        return byTerm.map((entries) => entries.sort((a, b) => b.search - a.search).map(({ row }) => row));
      });
    const truth = rowsByTerm(exact);
    const hits = rowsByTerm(rough).map(
      ([own, ...others]) => others.filter((row) => truth[own].includes(row)).length,
    );
    const recall = sum(hits) / (4000 * 9);
    const { picks, graph } = await solve(rough, {});
    expect(recall).toBeGreaterThan(0.9);
    expect(recall).toBeLessThan(0.99);
    expect(Math.abs(graph.recall.value - recall)).toBeLessThan(0.025);
    const onExact = await (await batchOracleOf(exact)).valueAt(new Uint32Array(picks));
    expect(onExact / (await solve(exact, {})).value).toBeGreaterThan(0.98);
  });
});

test("a large dense matrix of cosines takes 16 bits and keeps its value to 1 part in 100,000, unless search is exact", async () => {
  const vectors = clustered(seeded(9), 5003, 11);
  const dot = (a, b) => sum(a.map((x, i) => x * b[i]));
  const units = vectors.map((vector) => vector.map((x) => x / Math.sqrt(dot(vector, vector))));
  const f = (set) => sum(units.map((unit) => Math.max(0, ...set.map((row) => dot(unit, units[row])))));
  for (const [search, bits, bytes] of [
    [undefined, 16, 2],
    ["exact", undefined, 4],
  ]) {
    const loaded = await loadVectors(vectors, { similarity: "cosine", search }, { picks: 30, shards: 3 });
    expect(sum(loaded.shards.map(({ size }) => size)) / 5003 ** 2).toBeCloseTo(bytes, 0);
    const { picks, value, graph } = await solve(loaded, {});
    expect([graph.kind, graph.bits]).toEqual(["dense", bits]);
    expect(Math.abs(value / f(picks) - 1)).toBeLessThan(bits ? 1e-5 : 1e-6);

    // Four rows at a time, one at a time and after rows are taken back, in two oracles on one shard.
    const shard = await memoryStore.get(loaded.shards[0]);
    const [first, second] = [new DenseGains(shard), new DenseGains(shard)];
    for (const row of picks.slice(0, 3)) first.push(row);
    first.pop();
    for (const row of picks.slice(0, 2)) second.push(row);
    const together = [];
    first.measureAll(Uint32Array.from(range(23)), (row, gain) => (together[row] = gain));
    expect(together).toEqual(range(23).map((row) => second.measure(row)));
  }
});

test("a job can ask for less recall or more, and 16-bit cosines keep the value", async () => {
  const vectors = clustered(seeded(4), 4000, 17, { centres: 30, spread: 1 });
  const keys = { similarity: "cosine", neighbors: 10, search: "approximate" };
  const [low, high] = await Promise.all(
    [0.6, 0.999].map((recall) => loadVectors(vectors, { ...keys, recall })),
  );
  expect(low.problem.size.graph.recall.value).toBeLessThan(0.9);
  expect(high.problem.size.graph.recall.value).toBeGreaterThan(0.99);
  const few = vectors.slice(0, 60);
  const { picks, value } = await solve(await loadVectors(few, keys, { picks: 5 }), {});
  expect(value / objectiveOf(asInstance(few, keys))(picks)).toBeCloseTo(1, 4);
});

test("an approximate search of mostly one row, or of very few, finds all that there is", async () => {
  const some = clustered(seeded(5), 3, 10);
  for (const vectors of [some, range(3000).map((row) => some[row % 50 === 0 ? 1 : 0])]) {
    const loaded = await loadVectors(vectors, { similarity: "cosine", neighbors: 2, search: "approximate" });
    expect(loaded.problem.size.graph.recall.value).toBe(1);
    expect(Math.max(...loaded.shards.map(({ bytes }) => decode(bytes).termCount))).toBeLessThan(1000);
  }
});

test("no task of an approximate search holds the input, and the search reads only part of it", async () => {
  const executor = new LocalExecutor(1);
  const read = { largest: 0, bySearch: 0 };
  executor.call = (task, input) => {
    const get = (ref) => {
      read.largest = Math.max(read.largest, ref.size);
      if (task.name === "search-cells") read.bySearch += ref.size;
      return memoryStore.get(ref);
    };
    return task.run(input, { store: { ...memoryStore, get } });
  };
  const vectors = clustered(seeded(6), 20_000, 32, { centres: 200, spread: 0.2 });
  const keys = { similarity: "cosine", neighbors: 8, search: "approximate" };
  await loadVectors(vectors, keys, { executor, shards: 20, rangeBytes: 2 ** 17 });
  const inputBytes = 20_000 * 32 * 4;
  expect(read.largest).toBeLessThan(inputBytes / 8);
  expect(read.bySearch).toBeLessThan(0.8 * 20 * inputBytes);
});

describe("without neighbors", () => {
  test.each([
    [8000, 128, 100, "facility", "dense", null, "exchange"],
    [10_000, 128, 100, "facility", "reduced", null, "exchange"],
    [8000, 128, 2500, "facility", "dense", null, null],
    [20_000, 128, 1000, "facility", "exact", 32, "exchange"],
    [20_000, 128, 2500, "facility", "exact", 16, "reorder"],
    [20_000, 384, 100, "facility", "reduced", null, "exchange"],
    [4999, 128, 100, "facility", "dense", null, null],
    [20_000, 2, 100, "facility", "reduced", null, "exchange"],
    [20_000, 2, 2500, "facility", "exact", 128, "reorder"],
    [100_000, 128, 100, "facility", "reduced", null, "exchange"],
    [100_000, 128, 1000, "facility", "reduced", null, "exchange"],
    [300_000, 128, 3000, "facility", "approximate", 64, "exchange"],
    [1_000_000, 128, 50_000, "facility", "approximate", 32, "reorder"],
    [100_000, 128, 100, "terms", "sampled", null, null],
    [100_000, 128, 100, "pairs", "approximate", 128, null],
  ])(
    "%i rows of %i numbers and %i picks, for %s, are %s",
    (rowCount, dimensions, picks, form, ...expected) => {
      const data = { rowCount, termCount: rowCount, dimensions };
      const { graph, passes } = methodFor({ similarity: "cosine" }, data, form, {
        denseBytes: DENSE_BYTES,
        picks,
      });
      expect([graph.kind, graph.neighbors, passes.afterGreedy]).toEqual(expected);
    },
  );

  test("a machine with little memory chooses as any other does, and refuses what it cannot hold", async () => {
    const vectors = clustered(seeded(7), 300, 10);
    const loading = (room) => loadVectors(vectors, { similarity: "cosine" }, { room });
    const { job, problem } = await loading(roomIn({ storeBytes: 1e5 }));
    expect(problem.size.graph).toEqual({ kind: "dense", neighbors: null, automatic: true });
    expect(misfit(job, problem, { storeBytes: 1e5, taskBytes: Infinity })).toContain(
      "Set objective.neighbors",
    );
    await expect(loading({ spareBytes: 1e4 })).rejects.toThrow("v.npy: the vectors take 12 KB");
  });

  test("the command says what it chose, and so does a dry run", async () => {
    const objective = { type: "facility-location", vectors: "v.npy", similarity: "cosine" };
    const files = {
      "v.npy": npy(clustered(seeded(8), 33_000, 9)),
      "job.json": { objective, constraints: atMost(3) },
    };
    const { blockpick, json, read } = workspace(files);
    const graph = { kind: "reduced", neighbors: null, automatic: true, searchOnly: true };
    expect((await json("run", "job.json", "--dry-run")).size.graph).toMatchObject(graph);
    const { stderr } = await blockpick("run", "job.json", "--out", "out");
    expect(read("out/report.html")).toMatch(
      /all pairs, searched with \d+ candidates and a sample of [\d,]+ rows/,
    );
    expect(stderr).not.toContain("Warning");
    expect(JSON.parse(read("out/result.json"))).toMatchObject({ graph, upperBound: null, guarantee: null });
  });
});
