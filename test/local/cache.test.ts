import { readFileSync, utimesSync, writeFileSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { DiskCache } from "../../src/driver/cache/disk-cache.ts";
import { workspace } from "../support/cli.ts";
import { clustered, npy } from "../support/fixtures.ts";
import { seeded } from "../support/instances.ts";
import { range } from "../support/naive.ts";
import { atMost, outcome } from "../support/solve.ts";

const VECTORS = clustered(seeded(1), 300, 10).with(
  7,
  range(10).map(() => 0),
);
const table = (cell, count = 300) =>
  `id,g,w\n${range(count)
    .map((row) => `r${row},${cell(row)},${1 + cell(row)}\n`)
    .join("")}`;
const OBJECTIVE = {
  type: "facility-location",
  vectors: "v.npy",
  similarity: "cosine",
  neighbors: 6,
  search: "approximate",
};
const JOB = { input: { path: "t.csv", id: "id" }, objective: OBJECTIVE, constraints: atMost(10) };

function cached() {
  const space = workspace({ "t.csv": table((row) => row % 3), "v.npy": npy(VECTORS) });
  vi.stubEnv("BLOCKPICK_CACHE", space.path("cache"));
  onTestFinished(() => void vi.unstubAllEnvs());
  const run = async (changes = {}, ...args) => {
    space.write("job.json", { ...JOB, ...changes });
    const { graph, warnings, ...result } = await space.run("job.json", ...args);
    return { hit: space.log().some((line) => line.cached), result: { ...outcome(result), graph, warnings } };
  };
  return { ...space, run };
}

test("another limit, quota, seed or file name finds the prepared data, and gets what it would have got afresh", async () => {
  const { run, write } = cached();
  expect((await run()).hit).toBe(false);
  write(
    "t.csv",
    table((row) => row % 5),
  );
  write("copy.npy", npy(VECTORS));
  const changes = {
    objective: { ...OBJECTIVE, vectors: "copy.npy" },
    constraints: [{ type: "partition", by: "g", max: 4 }],
    algorithm: { seed: 9 },
  };
  const afresh = await run(changes, "--no-cache");
  expect(afresh).toMatchObject({ hit: false, result: { warnings: [expect.stringMatching(/^copy.npy: /)] } });
  expect(await run(changes)).toEqual({ ...afresh, hit: true });
});

test("other data or another objective does not", async () => {
  const { run, write, blockpick } = cached();
  const weighted = { objective: { ...OBJECTIVE, weight: "w" } };
  await run();
  for (const changes of [{ objective: { ...OBJECTIVE, neighbors: 7 } }, { shards: 2 }, weighted])
    expect((await run(changes)).hit).toBe(false);
  write(
    "t.csv",
    table((row) => row % 2),
  );
  expect((await run(weighted)).hit).toBe(false);
  write("v.npy", npy(VECTORS.toReversed()));
  expect((await run()).hit).toBe(false);
  write(
    "t.csv",
    table(() => 0, 299),
  );
  expect((await blockpick("run", "job.json")).stderr).toContain("it has 300 rows, but t.csv has 299");
});

test("a damaged entry is made again, and a cache that cannot be written costs only a warning", async () => {
  const { run, path, list } = cached();
  const first = await run();
  const file = path(`cache/${list("cache")[0]}`);
  const bytes = readFileSync(file);
  for (const spoilt of [bytes.with(-9, bytes.at(-9) ^ 1), bytes.subarray(0, -1), bytes.with(30, 0)]) {
    writeFileSync(file, spoilt);
    expect(await run()).toEqual(first);
  }
  expect((await run()).hit).toBe(true);
  vi.stubEnv("BLOCKPICK_CACHE", path("t.csv/cache"));
  expect((await run()).result.warnings.at(-1)).toContain("could not be cached");
});

test("a full cache drops the entry used longest ago, and no file of the user's", async () => {
  const { path, list } = workspace({ "cache/notes.txt": "x".repeat(9000) });
  const cache = new DiskCache(path("cache"), 2500);
  const [a, b, c] = ["a", "b", "c"].map((letter) => letter.repeat(64));
  const entry = { shards: [{ bytes: new Uint8Array(1000) }] };
  for (const [age, key] of [a, b].entries()) {
    await cache.keep(key, entry);
    utimesSync(path(`cache/${key}.blockpick`), age, age);
  }
  await cache.find(a);
  await cache.keep(c, entry);
  expect(list("cache")).toEqual([`${a}.blockpick`, `${c}.blockpick`, "notes.txt"]);
});

test("a mixture's weights and a list of rows are no part of the key, but the rows that are owned are", async () => {
  const { run, write } = cached();
  const mixture = (weight, lambda) => ({
    type: "mixture",
    parts: [
      { objective: { ...OBJECTIVE, owned: "owned.npy" } },
      { weight, objective: { ...OBJECTIVE, type: "graph-cut", lambda } },
    ],
  });
  write("owned.npy", npy(VECTORS.slice(0, 3)));
  write("drop.csv", "id\nr5\n");
  await run({ objective: mixture(1, 0.5) });
  const changes = { objective: mixture(0.1, 0.2), exclude: "drop.csv" };
  expect(await run(changes)).toEqual({ ...(await run(changes, "--no-cache")), hit: true });
  write("owned.npy", npy(VECTORS.slice(3, 6)));
  expect((await run(changes)).hit).toBe(false);
});
