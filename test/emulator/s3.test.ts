import { expect, test } from "vitest";
import { newBucket } from "../support/aws.ts";
import { TOWNS, townsJob, workspace } from "../support/cli.ts";
import { relay } from "../support/wire.ts";

const FILES = { "my jobs/job.json": JSON.stringify(townsJob()), "my jobs/towns.csv": TOWNS };

test("a job, its data and its results can all be in S3", async () => {
  const bucket = await newBucket(FILES);
  const work = workspace(FILES);
  await work.run("my jobs/job.json");
  const { status, stdout } = await work.blockpick(
    "run",
    `${bucket.url}/my jobs/job.json`,
    "--out",
    `${bucket.url}/out/`,
    "--json",
  );
  expect(status).toBe(0);
  expect(await bucket.read("out/result.json")).toBe(stdout);
  expect(await bucket.read("out/selection.csv")).toBe(work.read("out/selection.csv"));
});

test("a missing object or bucket exits 2, and is named", async () => {
  const bucket = await newBucket({});
  const work = workspace(FILES);
  for (const [args, message] of [
    [[`${bucket.url}/job.yaml`], `${bucket.url}/job.yaml: `],
    [["my jobs/job.json", "--out", "s3://no-such-bucket/out"], "s3://no-such-bucket/out: no such bucket"],
  ]) {
    expect(await work.blockpick("run", ...args)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
  }
});

test("when the last file cannot be written, the folder is put back", async () => {
  const earlier = ["rank,gain,earlier\n", '{"version": 1, "value": 7, "partial": false}'];
  const bucket = await newBucket({ "out/selection.csv": earlier[0], "out/result.json": earlier[1] });
  await relay(({ method, path }) => (method === "PUT" && path.endsWith("/result.json") ? 403 : undefined));
  expect(
    (await workspace(FILES).blockpick("run", "my jobs/job.json", "--out", `${bucket.url}/out`)).status,
  ).toBe(1);
  expect([await bucket.read("out/selection.csv"), await bucket.read("out/result.json")]).toEqual(earlier);
  await expect(bucket.read("out/rounds.jsonl")).rejects.toMatchObject({ name: "NoSuchKey" });
});

test("results are written where the role may not read", async () => {
  const bucket = await newBucket({});
  await relay(({ method }) => (method === "PUT" ? undefined : 403));
  const { stdout } = await workspace(FILES).blockpick(
    "run",
    "my jobs/job.json",
    "--out",
    bucket.url,
    "--json",
  );
  expect(await bucket.read("result.json")).toBe(stdout);
});

test("a table that is replaced while it is being read is refused, and not read as a mixture", async () => {
  const bucket = await newBucket(FILES);
  await relay(async ({ method, path }) => {
    if (method === "GET" && path.endsWith(".csv"))
      await bucket.write("my jobs/towns.csv", TOWNS.replace("NY", "NJ"));
  });
  expect(await workspace().blockpick("run", `${bucket.url}/my jobs/job.json`)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("towns.csv: it changed while it was being read"),
  });
});
