/** Many files, mixed tables, text and exported rows, in S3 and on Lambda. */

import { beforeAll, expect, test } from "vitest";
import { newBucket } from "../support/aws.ts";
import { workspace } from "../support/cli.ts";
import { range } from "../support/naive.ts";
import { deployStack } from "../support/stack.ts";
import { csv, houses, parquet, parsed, picked, refused, sentences } from "../support/tables.ts";

let stack = null;
beforeAll(async () => {
  stack = await deployStack();
});

test("1,000 Parquet shards under a prefix give on Step Functions what one file gives locally", async () => {
  const rows = houses(2000).map((row, i) => ({ ...row, kind: "abc"[i % 3] }));
  const work = workspace({ "t.parquet": parquet(rows) });
  const { selected } = await picked(work, "t.parquet");
  await stack.bucket.write("shards/_SUCCESS", "");
  for (const i of range(1000)) {
    const key = `shards/part-${String(i).padStart(4, "0")}.parquet`;
    await stack.bucket.write(key, parquet(rows.slice(2 * i, 2 * i + 2)));
  }
  const remote = await picked(
    work,
    `${stack.bucket.url}/shards`,
    ...stack.on("step-functions"),
    "--workers",
    "2",
  );
  expect(remote).toMatchObject({ rows: 2000, selected });
});

test.each([300, 3000])(
  "%d rows of text beside numbers, in a local folder, give on Lambda what they give locally",
  async (count) => {
    const rows = sentences(count).map((text, i) => ({ text, stars: i % 5, verified: i % 3 === 0 }));
    const work = workspace({ "data/a.csv": csv(rows.slice(0, 100)), "data/b.csv": csv(rows.slice(100)) });
    const { indexes, value } = await picked(work, "data");
    expect(await picked(work, "data", ...stack.on("lambda"), "--workers", "2")).toMatchObject({
      indexes,
      value,
    });
  },
);

test("a pattern in S3 is one table, the rows go to S3, and a user's object there is not replaced", async () => {
  const rows = houses(40);
  const bucket = await newBucket({
    "in/train-0.csv": csv(rows.slice(0, 20)),
    "in/train-1.csv": csv(rows.slice(20)),
    "in/test-0.csv": "other\n",
    "mine/result.json": "{}",
  });
  const [work, input] = [workspace(), `${bucket.url}/in/train-*`];
  const { indexes } = await picked(
    work,
    input,
    "--output",
    `${bucket.url}/picked.csv`,
    "--rest",
    `${bucket.url}/rest.csv`,
  );
  expect(await bucket.read("picked.csv")).toBe(csv(indexes.map((row) => rows[row])));
  expect(parsed(await bucket.read("rest.csv"))).toHaveLength(35);
  expect(await refused(work, input, "--out", `${bucket.url}/mine`)).toContain("blockpick did not write");
  expect(await refused(work, input, "--output", `${bucket.url}/in/test-0.csv`)).toContain("this file exists");
});
