import { beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { newBucket } from "../support/aws.ts";
import { workspace } from "../support/cli.ts";
import { clustered, fixture, grid, npy } from "../support/fixtures.ts";
import { seeded } from "../support/instances.ts";
import { atMost, outcome } from "../support/solve.ts";
import { deployStack } from "../support/stack.ts";
import { counts, relay } from "../support/wire.ts";

let stack = null;
beforeAll(async () => {
  stack = await deployStack();
});

const VECTORS = clustered(seeded(1), 3000, 100, { centres: 20, spread: 1 });
const jobOf = (keys, more = {}) => ({
  objective: { type: "facility-location", ...keys },
  constraints: atMost(12),
  algorithm: { epsilon: 0.4 },
  shards: 3,
  ...more,
});
const APPROXIMATE = { vectors: "v.npy", similarity: "cosine", neighbors: 8, search: "approximate" };
const found = (result) => [outcome(result), result.graph];

test.each([
  [
    "dense vectors",
    "lambda",
    { "v.npy": npy(VECTORS) },
    jobOf({ vectors: "v.npy", similarity: "euclidean", scale: 5 }),
  ],
  [
    "approximate neighbours in Fortran order",
    "step-functions",
    { "v.npy": npy(VECTORS, { fortran: true }) },
    jobOf(APPROXIMATE),
  ],
  [
    "exact neighbours from Parquet",
    "lambda",
    { "t.parquet": fixture("groups.parquet") },
    jobOf(
      { features: "embedding", similarity: "squared-euclidean", neighbors: 90 },
      { input: { path: "t.parquet", id: "id" } },
    ),
  ],
  ["a sparse matrix", "lambda", { "m.npz": fixture("csr.npz") }, jobOf({ matrix: "m.npz" })],
  ["a dense matrix", "lambda", { "m.npy": npy(grid(500, 500)) }, jobOf({ matrix: "m.npy" })],
])("%s select on %s what they select locally, from disk and from S3", async (_, executor, files, job) => {
  const all = { ...files, "job.json": JSON.stringify(job) };
  const work = workspace(all);
  const expected = [found(await work.run("job.json")), work.read("out/selection.csv")];
  for (const [name, content] of Object.entries(all)) await stack.bucket.write(`jobs/${name}`, content);
  for (const jobFile of ["job.json", `${stack.bucket.url}/jobs/job.json`]) {
    const remote = await work.run(jobFile, ...stack.on(executor), "--workers", "2");
    expect([found(remote), work.read("out/selection.csv")]).toEqual(expected);
    expect(remote.workerPeakMb).toBeGreaterThan(30);
    expect(remote.workerPeakMb).toBeLessThan((await stack.configOf("worker")).MemorySize);
  }
});

test("100,000 rows with few picks select on both AWS executors what they select locally", async () => {
  const vectors = clustered(seeded(2), 100_000, 12, { centres: 8, spread: 1 });
  const table = ["group", ...vectors.map((_, row) => (row % 5000 === 7 ? "rare" : "common"))].join("\n");
  const job = {
    input: { path: "t.csv" },
    objective: { type: "facility-location", vectors: "v.npy", similarity: "cosine" },
    constraints: [...atMost(6), { type: "partition", by: "group", min: 1 }],
    algorithm: { epsilon: 0.4 },
  };
  const work = workspace({ "v.npy": npy(vectors), "t.csv": table, "job.json": job });
  const answer = async (...flags) => {
    const result = await work.run("job.json", ...flags);
    return [found(result), result.fit, work.read("out/selection.csv")];
  };
  const expected = await answer();
  expect(expected[0][1]).toMatchObject({ kind: "reduced" });
  for (const executor of ["lambda", "step-functions"])
    expect(await answer(...stack.on(executor), "--workers", "2")).toEqual(expected);
});

test("threads stream vectors from S3, and the ledger has their requests", async () => {
  const files = { "v.npy": npy(VECTORS), "job.json": JSON.stringify(jobOf(APPROXIMATE)) };
  const [bucket, work] = [await newBucket(files), workspace(files)];
  const { calls } = await relay();
  const streamed = await work.run(`${bucket.url}/job.json`, "--workers", "2");
  expect(found(streamed)).toEqual(found(await work.run("job.json")));
  expect(streamed.cost).toMatchObject(counts(calls));
});

test("a second job finds the prepared data in the bucket, and a resume mends it if it is damaged", async () => {
  vi.stubEnv("BLOCKPICK_CACHE", "");
  onTestFinished(() => void vi.unstubAllEnvs());
  const work = workspace({ "v.npy": npy(VECTORS.toReversed()), "job.json": jobOf(APPROXIMATE) });
  await work.run("job.json", ...stack.on("lambda"));
  work.write("job.json", jobOf(APPROXIMATE, { constraints: atMost(7) }));
  const expected = found(await work.run("job.json", "--no-cache"));
  expect(found(await work.run("job.json", ...stack.on("step-functions")))).toEqual(expected);
  expect(work.log().find(({ kind }) => kind === "prepare")).toMatchObject({ cached: true, invocations: 0 });

  const [entry] = await stack.bucket.list("scratch/prepared-");
  const { shards } = JSON.parse((await stack.bucket.read(entry)).split("\n")[1]);
  await stack.bucket.write(`scratch/${shards[0].id}`, "something else");
  await stack.route("worker");
  const failed = await work.blockpick("run", "job.json", "--out", "out", ...stack.on("lambda"));
  expect(failed.stderr).toContain("is damaged");
  expect(found(await work.json("resume", "out"))).toEqual(expected);
});
